//! TNTP, in the variations of its published files.

use super::{folder_with, read, refuse};

const METADATA: &str = "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 1\n\
                        <NUMBER OF LINKS> 3\n<END OF METADATA>\n\n";
const HEADER: &str = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;\n";
const LINKS: &str = "\t1\t2\t900\t1\t9\t;\n\t2\t3\t900\t1\t9\t;\n\t1\t3\t100\t5\t2\t;\n";

#[test]
fn the_length_is_the_weight_unless_another_column_is_named() {
    let folder = folder_with("g.tntp", [METADATA, HEADER, LINKS].concat());
    assert_eq!(folder.scores(0, "g.tntp --weighted"), [0.0, 1.0, 0.0, 0.0]);
    assert_eq!(folder.scores(0, "g.tntp --weighted --weight-column free_flow_time"), [0.0; 4]);
}

#[test]
fn headers_and_rows_vary() {
    for header in [
        HEADER,
        "",
        "~ links from zones to nodes\n",
        "~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tToll  Type\n",
        "~ Init node Term node Capacity Length Free Flow Time ;\n",
        "~\tTail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)\t;\n",
    ] {
        for links in [LINKS.to_owned(), LINKS.replace("\t;", ";\t\t"), LINKS.replace('\t', "  ")] {
            let text = [&METADATA.replace('\n', "\t\t\n"), header, &links].concat();
            read("g.txt", &text).has("1>2:1 1>3:5 2>3:1").among("1 2 3 4").calmly();
            read("g.txt --weight-column free_flow_time", &text).has("1>2:9 1>3:2 2>3:9");
        }
    }
    read("g.tntp", "~\tlink_id\tinit_node\tterm_node\tlength\n7\t1\t2\t3\n").has("1>2:3");
    read("g.tntp", [HEADER, "1\t2\t9\t3\t4\n2\t3\t\t5\t6\n"].concat()).has("1>2:3 2>3:5");
}

#[test]
fn the_metadata_is_checked() {
    let text = [METADATA, HEADER, LINKS].concat();
    read("g.tntp", text.replace("\t3\t", "\t7500\t")).among("1 2 7500").calmly();
    read("g.tntp", text.replace("NODE> 1", "NODE> 3")).logs("warning: g.tntp, line 3: FIRST THRU");
    read("g.tntp", text.replace("\t1\t3", "~\t1\t3")).has("1>2:1 2>3:1");
    refuse("g.tntp", text.replace("LINKS> 3", "LINKS> 4"), "the file ends after 3 links");
    refuse("g.tntp", text + "Origin 1\n", "line 11: expected a link");
    refuse("g.tntp", "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6\nOrigin 1\n2 : 6;\n", "_net.tntp");
    refuse("g.tntp", "Node\tX\tY\t;\n1\t50\t51\t;\n", "_net.tntp");
}
