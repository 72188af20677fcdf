//! The formats that have a grammar of their own.

use super::{convert, folder_with, gzip, read, refuse};

fn matrix(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% note\n{body}")
}

#[test]
fn matrix_market() {
    let general = |body| matrix("coordinate real general", body);
    read("g.mtx", general("4 4 2\n2 1 .5\n2 3 1D+1\n")).has("2>1:0.5 2>3:10").among("1 2 3 4");
    let symmetric = matrix("coordinate pattern symmetric", "2 2 1\n2 1\n");
    read("g.mtx", &symmetric).has("1-2");
    read("g.mtx --directed", &symmetric).has("1>2 2>1");
    refuse("g.mtx --weighted", &symmetric, "line 4: the weight is missing");
    read("g.mtx", matrix("array integer general", "2 2\n0\n7\n0\n0\n")).has("2>1:7");
    read("g.mtx", matrix("array real symmetric", "3 3\n0\n0\n4\n0\n5\n0\n")).has("1-3:4 2-3:5");
    let complex = matrix("coordinate complex hermitian", "2 2 1\n2 1 1 1\n");
    read("g.mtx", &complex).has("1-2");
    refuse("g.mtx --weighted", &complex, "not lengths");
    refuse("g.mtx", general("3 3 2\n1 2 1\n"), "line 4: the file ends after 1 entries");
    refuse("g.mtx", general("3 3 1\n1 2 1\n2 3 1\n"), "line 5: the header declares only 1");
    refuse("g.mtx", general("3 3 1\n1 4 1\n"), "line 4: vertex 4 is out of range");
    refuse("g.mtx", general("3 3 1\n0 1 1\n"), "line 4: vertex 0 is out of range");
    refuse("g.mtx", general("3 3 1\n1 2"), "line 4: the value is missing");
    refuse("g.mtx", general("3 4 0\n"), "square");
    refuse("g.mtx", general("3 3\n1 2 1\n"), "must hold three numbers: rows, columns and entries");
}

#[test]
fn metis_with_every_fmt_code() {
    for code in ["0", "1", "10", "011", "100", "101", "110", "111", "10 2", "111 3"] {
        let (digits, constraints) = code.split_once(' ').unwrap_or((code, "1"));
        let has = |place: u32| digits.parse::<u32>().unwrap() / place % 10 == 1;
        let own =
            usize::from(has(100)) + usize::from(has(10)) * constraints.parse::<usize>().unwrap();
        let (own, weight) = ("9 ".repeat(own), if has(1) { " 7" } else { "" });
        let text = format!("3 1 {code}\n{own}3{weight}\n% note\n{own}\n{own}1{weight}\n");
        read("g.graph", text).has(if has(1) { "1-3:7" } else { "1-3" }).among("1 2 3");
    }
}

#[test]
fn metis_is_checked() {
    read("g.graph", "3 1\n2\n1\n").among("1 2 3");
    read("g.graph --directed", "2 1\n2\n1\n").has("1>2 2>1");
    read("g.graph --directed", "3 2\n2\n3\n\n").has("1>2 2>3");
    read("g.graph --format edgelist", "3 1\n2 1\n").has("2>1 3>1");
    refuse("g.graph", "3 1\n2\n3\n\n", "both of its ends");
    refuse("g.graph", "4 3\n2\n1 3\n", "line 3: the file ends after 2 vertex lines");
    refuse("g.graph", "2 2\n2\n1\n", "ends after 1 edges");
    refuse("g.graph", "2 1\n2\n1\n1\n", "line 4: the METIS header declares only 2");
    refuse("g.graph", "2 1\n3\n1\n", "line 2: vertex 3 is out of range");
    refuse("g.graph", "2 1 1\n2\n1 1\n", "line 2: the last neighbour lacks");
    refuse("g.graph", "2 1 7\n2\n1\n", "line 1: a METIS header");
}

#[test]
fn dimacs() {
    read("g.txt", "c x\np max 3 1\nn 1 s\nn 3 t\na 2 1 4\n").has("2>1:4").among("1 2 3");
    read("g.txt", "p edge 3 2\ne 1 2\ne 3 2\n").has("1-2 2-3");
    read("g.txt", "p edge 3 4\ne 1 2\ne 2 3\n").has("1-2 2-3").logs("counts each twice");
    read("g.txt", "p edge 3 1\ne 1 2\ne 2 1\n").has("1-2");
    refuse("g.txt", "p edge 3 3\ne 1 2\ne 2 3\n", "the file ends after 2");
    read("g.txt", "p min 2 1\na 1 2 0 10 3\n").has("1>2:3");
    read("g.gr", "p tw 3 1\n1 3\n").has("1-3");
    refuse("g.gr", "p sp 2 2\na 1 2 1\n", "line 2: the file ends after 1");
    refuse("g.gr", "p sp 2 1\na 1 3 1\n", "line 2: vertex 3 is out of range");
    refuse("g.gr", "a 1 2 1\n", "line 1: expected \"p sp");
}

#[test]
fn konect() {
    read("out.g", "% asym unweighted\n% 2 900 1\n1 2\n7 2\n").has("1>2 7>2").among("1 2 7");
    read("out.g", "% sym posweighted\n1 2 3 1700000000\n").has("1-2:3").calmly();
    read("out.g", "% bip unweighted\n1 1\n2 1\n").has("left:1-right:1 right:1-left:2");
    read("out.g", "% sym unweighted\n% 2 5 5\n1 2\n2 4\n").has("1-2 2-4").among("1 2 3 4 5");
    read("out.g", "% sym unweighted\n% 2 2 2\n1 2\n2 4\n").among("1 2 4");
    read("g.edges", "% asym posweighted\n1,2,3\n").has("1>2:3");
    read("out.g", "% asym dynamic\n1 2 +1 10\n2 3 +1 11\n1 3 +1 12\n1 3 -1 13\n").has("1>2 2>3");
    read("out.g", "% sym dynamic\n2 1 -1 9\n1 2 +1 8\n2 3 -1 5\n3 2 +1 6\n")
        .has("2-3")
        .among("1 2 3");
    refuse("out.g", "% sym dynamic\n1 2 5 9\n", "line 2: expected \"TAIL HEAD +1|-1 TIME\"");
    refuse("out.g", "% asym unweighted\n% 3 2 2\n1 2\n", "line 3: the file ends after 1 links");
}

#[test]
fn ldbc() {
    let folder = folder_with("g.1.e", "30 10 0.5\n");
    folder.write("g.1.v.gz", gzip("30\n10\n20\n"));
    convert(&folder, 0, "g.1.e").has("30>10:0.5").among("10 20 30");
    folder.write("g.1.properties", "graph.g.directed = false\n");
    convert(&folder, 0, "g.1.v.gz").has("10-30:0.5").among("10 20 30");
    folder.write("g.1.e", "30 10\n10 40\n");
    assert!(
        folder.fail(0, "convert g.1.e out.h5", 1).contains("line 2: vertex \"40\" is not listed")
    );
    read("g.e", "1 2\n").has("1>2").logs("no .v file");
    refuse("g.v", "1\n", "no .e file");
}

#[test]
fn gml() {
    let graph = |a: &str, b: &str, rest: &str| {
        format!(
            "graph [\nedge [ source 7 target 5 value 2 ]\nnode [ id 7 {a} ]\nnode[id 5 {b}]\n{rest}]"
        )
    };
    let drawn = "label \"&#233;&amp;] & co\" graphics [ id 1 line [ x 1 ] ]";
    read("g.gml", graph(drawn, "label \"b\"", "directed 1")).has("é&] & co>b:2");
    read("g.gml", graph("name \"a\"", "name \"b\"", "# note\n")).has("a-b:2").among("'a' 'b'");
    read("g.gml", graph("label \"9\"", "label \"1\"", "directed 1")).has("9>1:2").among("1 9");
    read("g.gml", graph("label \"a\"", "label \"a\"", "")).among("5 7").logs("missing or repeat");
    read("g.gml", graph("label \"a\"", "", "")).among("5 7").logs("missing or repeat");
    read("g.gml --weight-attribute km", graph("", "", "edge [ source 5 target 7 km 1 ]"))
        .logs("\"km\"");
    refuse("g.gml --weight-attribute km", graph("", "", ""), "no edge attribute is \"km\"");
    refuse(
        "g.gml",
        graph("", "", "edge [ source 5 target 6 ]"),
        "line 5: no node has the id \"6\"",
    );
    refuse("g.gml", graph("", "", "edge [ source 5 target 7 weight 1 ]"), "--weight-column");
    refuse("g.gml", graph("", "", "node [ id 5 ]"), "line 5: a second node");
    refuse("g.gml", graph("", "", "edge [ source 5 ]"), "line 5: this list has no \"target\"");
    refuse("g.gml", graph("", "", "node [ id 9 graphics ["), "cut short");
}

#[test]
fn gml_as_gephi_writes_it() {
    let graph = |before: &str, flags: [&str; 2], after: &str| {
        let [first, second] = flags;
        format!(
            "graph [ {before} node [ id 1 ] node [ id 2 ] node [ id 3 ]\n\
             edge [ source 1 target 2 {first} ] edge [ source 3 target 2 {second} ] {after} ]"
        )
    };
    read("g.gml", graph("directed 1", ["directed 0"; 2], "")).has("1>2 2>1 2>3 3>2");
    read("g.gml", graph("directed 0", ["directed 1", ""], "")).has("1>2 2>3 3>2");
    read("g.gml", graph("", ["directed 0", ""], "directed 1")).has("1>2 2>1 3>2");
    read("g.gml", graph("", ["directed 0", ""], "")).has("1-2 2-3");
    let labelled = "graph [ node [ id 1 label \"Zo&eacute; &x;\" ] node [ label \"b\" ] ]";
    read("g.gml", labelled).among("'Zoé &x;' 'b'");
}

#[test]
fn gexf() {
    let document = |direction: &str, edges: &str| {
        format!(
            "<gexf xmlns='http://gexf.net/1.3'><graph {direction}><attributes class='edge'>\n\
             <attribute id='0' title='km'><default>7</default></attribute></attributes>\n\
             <nodes><node id='0' label='a'><viz:size value='1'/><nodes><node id='1' label='b'/>\
             </nodes></node><node id='2' label='c'/></nodes>\n<edges>{edges}</edges></graph></gexf>"
        )
    };
    let km = "<attvalues><attvalue for='0' value='5'/></attvalues>";
    let edges = format!(
        "<edge source='0' target='1'>{km}</edge><edge source='2' target='1' weight='2.5'/>"
    );
    let directed = document("defaultedgetype='directed'", &edges);
    read("g.xml", &directed).has("a>b:1 c>b:2.5").among("'a' 'b' 'c'").calmly();
    read("g.xml --weighted", document("", &edges)).has("a-b:1 b-c:2.5");
    read("g.xml --weight-column km", &directed).has("a>b:5 c>b:7");
    read("g.xml", directed.replace("label='c'", "label='a'")).among("0 1 2");
    let mixed = "<edge source='0' target='1' type='directed'/><edge source='1' target='2'/>";
    read("g.xml", document("defaultedgetype='mixed'", mixed)).has("a>b b>c c>b");
    let changing = "<edge source='0' target='1'><attvalues><attvalue for='weight' value='1' end='3'/>\
                    <attvalue for='weight' value='2' start='3'/></attvalues></edge>";
    refuse("g.xml --weighted", document("", changing), "line 4: this edge's weight changes");
    refuse("g.xml --weight-column hours", &directed, "no edge attribute is \"hours\"");
    refuse("g.xml", document("", "<edge source='0' target='9'/>"), "line 4: no node has the id");
    refuse("g.xml", directed.strip_suffix("</gexf>").unwrap(), "cut short");
}

#[test]
fn graphml() {
    let document = |direction: &str, body: &str| {
        format!(
            "<graphml><key id='k' for='node' attr.name='name'/><key id='m' for='edge' attr.name='km'/>\n\
             <key id='w' for='edge' attr.name='weight'><default>1</default></key>\n\
             <graph edgedefault='{direction}'>\n{body}</graph></graphml>"
        )
    };
    let nodes = "<node id='n0'><data key='k'>a &amp; b</data></node>\
                 <node id='n1'><data key='k'><![CDATA[<c>]]></data></node>";
    let edge = "<edge source='n1' target='n0'><data key='m'> 5 </data></edge>";
    let named = document("directed", &format!("{edge}{nodes}"));
    read("g.xml", &named).has("<c>>a & b:1").among("'a & b' '<c>'");
    read("g.xml --weight-attribute km", &named).has("<c>>a & b:5");
    read("g.xml", named.replace("n0", "x")).has("n1>x:1");
    let mixed = "<node id='1'><graph edgedefault='directed'><node id='2'/><node id='3'/>\
                 <edge source='2' target='3'/></graph></node><edge source='1' target='2'/>";
    read("g.xml", document("undirected", mixed)).has("1>2:1 2>1:1 2>3:1");
    refuse("g.xml", document("directed", edge), "line 4: no node has the id \"n1\"");
    refuse("g.xml", document("directed", "<hyperedge/>"), "line 4: hyperedges");
    refuse("g.xml", document("directed", "<node id='&#0;'/>"), "line 4: the XML is");
    refuse("g.xml", document("directed", "<node id='a'>"), "line 4: the XML is");
    refuse("g.xml", named.strip_suffix("</graph></graphml>").unwrap(), "cut short");
}

#[test]
fn pajek() {
    let vertices = "*Network x\n*Vertices 3\n2 b 0.1 0.2\n1 \"a &#34;z\"\n3 \"c\"\n";
    read("g.net", format!("{vertices}*Arcs\n*Edges\n1 2 3 c Red\n"))
        .has("a \"z-b:3")
        .among("'a \"z' 'b' 'c'");
    read("g.net", "*Vertices 3\n*Edges\n1 2\n*Arcs :1 \"likes\"\n2 3 c Red\n").has("1>2 2>1 2>3");
    for flags in ["g.net", "g.net --weighted"] {
        read(flags, "*Vertices 3\n*Arcs\n1 2\n2 3 c Red\n1 3 5\n").has("1>2:1 1>3:5 2>3:1");
    }
    refuse("g.net --weighted", "*Vertices 2\n*Arcs\n1 2 0,5\n", "line 3: the weight \"0,5\"");
    read("g.net", "*vertices 3\n1 a\n*edgeslist\n1 2 3\n").has("1-2 1-3").logs("missing or repeat");
    read("g.net", "*Vertices 2\n*Matrix\n0 2\n0 0\n").has("1>2:2");
    read("g.net", "*Vertices 3 1\n*Matrix\n0 4\n").has("1-3:4");
    read("g.paj", "*Vertices 2\n*Arcs\n1 2\n*Partition p\n*Vertices 2\n1\n1\n").has("1>2").calmly();
    refuse("g.net", "*Vertices 2\n*Arcs\n1 3\n", "line 3: vertex 3 is out of range");
    refuse("g.net", "*Vertices 2\n*Matrix\n0 2\n", "line 3: the 2 by 2 matrix ends");
}

#[test]
fn a_flag_that_the_format_would_ignore_is_wrong_usage() {
    let folder = folder_with("g.gr", "p sp 2 1\na 1 2 1\n");
    for flag in ["--source-column 2", "--delimiter tab", "--header", "--no-header", "--group g"] {
        let message = folder.fail(0, &format!("convert g.gr out.h5 {flag}"), 2);
        assert!(message.contains(&format!("{} does not apply", flag.split(' ').next().unwrap())));
    }
}
