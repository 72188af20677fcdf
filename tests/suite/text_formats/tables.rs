//! Edge lists and CSV.

use super::{convert, folder_with, path_lines, read, refuse};

#[test]
fn separators_and_decimal_commas() {
    for text in [
        "1 2 0.5\n2 3 2\n",
        "  1 \t 2   0.5\n\n2\t3 2 # remark\n",
        "1\t2\t0.5\n2\t3\t2\n",
        "1,2,0.5\n2,3,2\n,,\n",
        "1, 2, 0.5\n2, 3, 2\n",
        "1,2,0.5,\n2,3,2,\n",
        ",1,2,0.5\n,2,3,2\n",
        "\"1\",\"2\",\"0.5\"\n\"2\",\"3\",\"2\"\n",
        "1;2;0,5\n2;3;2\n",
        "sep=;\n1;2;0,5\n2;3;2,0\n",
        "1\t2\t0,5\n2\t3\t2\n",
        "1 2 0,5\n2 3 2,0\n",
        "1|2|5e-1\n2|3|2\n",
        "1 2 {'weight': 0.5, 'colour': 'red'}\n2 3 {'x': 1, 'weight': np.float64(2.0)}\n",
        "1,2,{'weight': 0.5, 'colour': 'red'}\n2,3,{'weight': 2}\n",
    ] {
        read("g.txt --weighted", text).has("1>2:0.5 2>3:2").among("1 2 3").calmly();
    }
    read("g.csv", "1,2\n,\n,\n,\n2,3\n,\n,\n,\n").has("1>2 2>3");
    read("g.csv", "a,b\nb,c\nc,x;y\nc,d\n").has("a>b b>c c>x;y c>d");
    read("g.csv", "1;2;3\n2;3;1.234,5\n").has("1>2:3 2>3:NaN").logs("line 2: this weight is not");
    refuse("g.tsv --weighted", "1\t2\t1,250\n", "line 1: the weight \"1,250\"");
    refuse("g.csv --weighted", "1;2;1.200\n2;3;0,5\n", "line 1: the weight \"1.200\" may have");
    read("g.csv", "1;2;1.200\n2;3;0,5\n").has("1>2:NaN 2>3:0.5").logs("mark for thousands");
    read("g.csv", "1;2;1.200\n2;3;0.5\n").has("1>2:1.2 2>3:0.5").calmly();
    refuse("g.csv", "source,target,weight\n1,2,0,5\n", "line 2: 4 fields where 3");
}

#[test]
fn an_empty_cell_never_shifts_a_column() {
    for delimiter in ["\t", ",", ";", " "] {
        for header in ["source,target,weight\n", "# no header\n"] {
            for (last, missing) in [("3,,4", "no target"), (",3,4", "no source")] {
                let text = format!("{header}1,2,5\n2,3,5\n{last}\n").replace(',', delimiter);
                refuse("g.txt", &text, "line 4: ");
                refuse("g.txt", &text, missing);
            }
        }
    }
    refuse("out.g", "% asym posweighted\n1\t2\t5\n3\t\t4\n", "no target");
    read("g.tsv", "from\tto\tkind\tweight\n1\t2\t\t5\n2\t3\tx\t6\n").has("1>2:5 2>3:6");
    read("g.csv", "a,b,x,y\nb,c,x,\n").has("a>b b>c");
    read("g.txt", "1\t\t2\n1000\t3\n2\t\t3\n").has("1>2 2>3 1000>3");
    read("g.txt", "a\t\tb\t\t4\nb\t\tc\t\t5\n").has("a>b:4 b>c:5");
}

#[test]
fn other_delimiters_may_stand_inside_fields() {
    for flags in ["", "--format csv", "--format tsv"] {
        let arguments = format!("g.txt {flags}");
        read(&arguments, "from,to,modes\na,b,\"walk;bike\"\nb,c,\"walk;bike\"\n").has("a>b b>c");
        read(&arguments, "a,b,walk;bike\nb,c,walk;bike\n").has("a>b b>c");
        read(&arguments, "a;b;0,5\nc;d;1,5\n").has("a>b:0.5 c>d:1.5");
        read(&arguments, "Lee, A;Kim, B\nLi, C;Wu, D\n").has("Lee, A>Kim, B Li, C>Wu, D");
        read(&arguments, "g|1|x,g|2|x\ng|2|x,g|3|x\n").has("g|1|x>g|2|x g|2|x>g|3|x");
        read(&arguments, "Mary Ann Lee,Bo\nJo Ann Kim,Cy\n").has("Mary Ann Lee>Bo Jo Ann Kim>Cy");
    }
    read("g.txt", "a b\t5\nb c\t6\n").has("a>b:5 b>c:6");
    read("g.txt", "a b 0,5\nc d 1,5\n").has("a>b:0.5 c>d:1.5");
    read("g.txt", "a b red,tall\nb c red,short\n").has("a>b b>c");
    read("g.txt --format csv", "a,b,x\ty\nc,d,x\ty\n").has("a>b c>d");
    read("g.txt --format csv", "a,b,x;y\nc,d,x;y\n").has("a>b c>d");
    read("g.txt --delimiter ;", "a,b;c\nc,d;a\n").has("a,b>c c,d>a");
    read("g.txt --delimiter :", "1:2:5\n2:3:6\n").has("1>2:5 2>3:6");
    read("g.txt --delimiter §", "a b§c\n").has("a b>c");
    read("g.txt --delimiter space", "a,1 b,2\n").has("a,1>b,2");
}

#[test]
fn brackets_and_arrows() {
    for (weight, shown) in [("", ""), (" 2", ":2"), (" {'a': 1, 'weight': 2}", ":2")] {
        let text = format!("(0, 0) (0, 1){weight}\n(0, 1) (1, 1){weight}\n");
        read("g.txt", text).has(&format!("(0, 0)>(0, 1){shown} (0, 1)>(1, 1){shown}"));
    }
    read("g.csv", "(0,0),('a', (1, 2))\n").has("(0,0)>('a', (1, 2))");
    let folder = folder_with("g.tsv", "(a\tb)\n");
    folder.run(0, "convert g.tsv h.csv");
    convert(&folder, 0, "h.csv").has("(a>b)");
    read("g.txt", "( )\n) :(\n").has("(>) )>:(");
    for text in ["[1, 2],\n[2, 3],\n", "(1, 2)\n(2, 3)\n", "[1 2]\n[2 3]\n"] {
        refuse("g.txt", text, "remove the brackets");
    }
    read("g.txt", "a -> b\nb -> c\n").has("a>b b>c").calmly();
    read("g.txt", "1 -- 2\n2 -- 3\n").has("1-2 2-3").calmly();
}

#[test]
fn column_names_are_known_by_their_look() {
    for header in [
        "id_0,id_1",
        "numeric_id_1,numeric_id_2",
        "Gene A,Gene B",
        "V1,V2",
        "_c0,_c1",
        "citing,cited",
        "hero1,hero2",
        "0,1",
    ] {
        read("g.csv", format!("{header}\na,b\nb,c\n")).has("a>b b>c");
    }
    read("g.csv", "CDK1,CDK2\nTP53,MYC\n").has("CDK1>CDK2 TP53>MYC");
    read("g.csv", "id,friend,since\n1,2,2001\n2,3,2002\n").has("1>2:2001 2>3:2002");
    read("g.txt", "Flights from Paris to Rome\nsrc dst\n1 2\n").has("1>2");
    read("g.csv", "u,v,key,length\n1,2,0,3.5\n2,3,0,4\n").has("1>2:3.5 2>3:4").calmly();
    read("g.csv", "LINK,A,B\n101,1,2\n102,2,3\n").has("1>2 2>3").calmly();
    read("g.csv", "id,from_stop,to_stop\n1,1,2\n2,2,3\n").has("1>2 2>3").calmly();
    read("g.csv", ",0,1\n0,10,20\n1,20,30\n").has("10>20 20>30").calmly();
    read("g.csv", "id,parent,weight\n2,1,5\n3,2,6\n").has("2>1:5 3>2:6");
    for text in [
        "SUID,interaction,name\n71,pp,a (pp) b\n",
        "interaction,name,selected\npp,a (pp) b,false\n",
        "Id,Label\n1,Ann\n2,Bo\n",
    ] {
        refuse("g.csv", text, "--source-column and --target-column");
    }
}

#[test]
fn one_name_in_two_normal_forms_is_two_vertices() {
    read("g.csv", "Zo\u{e9},b\nb,Zoe\u{301}\n")
        .among("'Zo\u{e9}' 'b' 'Zoe\u{301}'")
        .logs("two Unicode normal forms");
    read("g.csv", "Zoe\u{301},b\n").calmly();
}

#[test]
fn names_keep_every_character() {
    let text = "\"Lee, Ann\",=1+1\n=1+1,\"say \"\"hi\"\"\"\nO'Neil,\x1b[31mred\n";
    read("g.csv", text).among("'Lee, Ann' '=1+1' 'say \"hi\"' 'O'Neil' '\x1b[31mred'").calmly();
    read("g.tsv", "New York\tSan José\nParis, TX\tNew York\n")
        .has("New York>San José Paris, TX>New York");
    read("g.txt", "\"New York\" Boston\n").has("New York>Boston");
    read("g.txt", "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n").has("(0, 0)>(0, 1) (0, 1)>(1, 1)");
    read("g.tsv", "%note x\n%C3%89ire\tb\n").has("%C3%89ire>b");
    read("g.csv", "# tags\n#rust,#mpi\n#mpi,c\n").has("#rust>#mpi #mpi>c");
    read("g.csv", "a,b\n#rust,b\n").has("a>b").logs("line 2: skipped as a comment");
    read("g.csv", "source,target,note\na,b,\"two\nlines\"\nb,c,\n").has("a>b b>c").calmly();
    refuse("g.csv", "a,b\n\"b,c\nc,d\n", "line 2: a quote opens here");
    refuse("g.txt", "a b {}\nNew York b {}\n", "line 2: 4 fields");
}

#[test]
fn headers_name_the_columns() {
    for text in [
        "Source,Target,Type,Id,Weight\na,b,Undirected,0,2\nb,c,Undirected,1,3\n",
        "WEIGHT;id;type;TARGET;source\n2;0;undirected;b;a\n3;1;undirected;c;b\n",
        "Our survey, 2024\n\nSource,Target,Type,Weight\na,b,Undirected,2\nb,c,Undirected,3\n",
        "Survey,,,\n,,,\nSource,Target,Type,Weight\na,b,Undirected,2\nb,c,Undirected,3\n",
    ] {
        read("g.csv", text).has("a-b:2 b-c:3");
    }
    for text in [
        ",source,target,weight\n0,5,6,2\n1,6,7,3\n",
        ",a,b,minutes\n0,5,6,2\n1,6,7,3\n",
        "\"from\" \"to\" \"weight\"\n\"1\" 5 6 2\n\"2\" 6 7 3\n",
        "to_id,from_id,cost\n6,5,2\nto_id,from_id,cost\n7,6,3\n",
        "# ToNodeId FromNodeId Length\n6 5 2\n7 6 3\n",
        "author,cited,times\n5,6,2\n6,7,3\n",
        "Citations\n5 6 2\n6 7 3\n",
    ] {
        read("g.csv", text).has("5>6:2 6>7:3");
    }
    let mixed = "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n";
    read("g.csv", mixed).has("1>2 2>3 3>2").logs("mixes 1 arcs and 1 edges");
    read("g.csv", "source,target,type\n1,2,friend\n").has("1>2");
    refuse("g.csv", "Source,Target,Type\n1,2,Directed\n2,3,Both\n", "line 3: expected Directed");
    refuse("g.csv --weighted", "from,to,km,minutes\n1,2,3,4\n", "--weight-column");
}

#[test]
fn flags_name_the_columns() {
    let text = "when,callee,caller,km,minutes\n9,b,a,1,2\n";
    read("g.csv --source-column Caller --target-column callee --weight-column minutes", text)
        .has("a>b:2");
    read("g.txt --source-column 3 --target-column 2 --weight-column 1", "9 b a\n").has("a>b:9");
    read("g.csv --source-column x --target-column y", "y,x\nb,a\n").has("a>b").calmly();
    read("g.txt --weight-column km", "1 2 {'weight': 3, 'km': 4}\n").has("1>2:4");
    refuse("g.csv --weight-column hours", "source,target,km\n1,2,3\n", "no column \"hours\"");
    refuse("g.csv --source-column 1 --target-column 5", "1,2\n", "has no target in column 5");
}

#[test]
fn a_header_above_numbers_stays_one_though_a_vertex_shares_its_name() {
    read("g.csv", "Source,Target,Weight\nAldi,Target,3\nTarget,Lidl,2\n")
        .has("Aldi>Target:3 Target>Lidl:2");
    read("g.txt", "source target capacity\nsource a 3\na sink 2\n").has("source>a:3 a>sink:2");
    read("g.txt", "source target 1\nsource a 3\n").has("source>target:1 source>a:3");
}

#[test]
fn a_first_line_of_names_stays_an_edge() {
    read("g.csv", "ann,bob\nbob,cy\n").has("ann>bob bob>cy").logs("line 1: read as an edge");
    read("g.txt", "ann bob 1\ncy di 2\n").has("ann>bob:1 cy>di:2");
    read("g.txt", "node1 node2\nnode3 node4\n").has("node1>node2 node3>node4");
    read("g.txt", "source target\nsource a\na target\n").has("source>target source>a a>target");
    read("g.txt", "s t\n1 2\n2 t\n").has("s>t 1>2 2>t");
    read("g.txt", "a b\nc d\nnode1 node2\ne f\n").has("a>b c>d node1>node2 e>f");
    read("g.csv", "node1,node2\nann,bob\n").has("ann>bob");
}

#[test]
fn ids_are_sorted_and_names_keep_their_order() {
    let extremes = "9223372036854775807 -9223372036854775808\n1099511627776 5\n";
    read("g.txt", extremes).among("-9223372036854775808 5 1099511627776 9223372036854775807");
    read("g.txt", "2 9223372036854775808\n").among("'2' '9223372036854775808'");
    read("g.csv", "3,2.0\n2,1e+05\n").has("2>100000 3>2").among("2 3 100000");
    read("g.csv", "1.1,1.0\n1.10,1.1\n").among("'1.1' '1.0' '1.10'");
    read("g.csv", "007,8\n7,8\n").among("'007' '8' '7'").logs("007 and 7 are two");
    read("g.csv", "1.23457E+11,5\n").logs("may have rounded");

    let late = read("g.txt", format!("9 8\n{}5 x\n", path_lines(200_000)));
    assert_eq!(late.vertices[..4], ["'9'", "'8'", "'0'", "'1'"]);
    assert_eq!(late.links.len(), 200_002);
    late.logs("line 200002: \"x\" is not a plain id");
}

#[test]
fn a_long_list_is_no_metis_file_wherever_its_first_piece_ends() {
    for shift in 0..6 {
        let text = format!("900000 900000\n{}{}", " ".repeat(shift), "10 20\n".repeat(200_000));
        read("g.txt", text).has("10>20");
    }
}

#[test]
fn direction_follows_the_file_unless_a_flag_says_otherwise() {
    let declared = "# Undirected graph: x.txt\n1 2\n";
    read("g.txt", declared).has("1-2");
    read("g.txt --directed", declared).has("1>2 2>1").logs("both ways");
    read("g.txt --directed", "# emails (undirected edges)\n1 2\n").has("1>2");
    read("g.txt --undirected", "1 2 5\n2 1 3\n2 2 1\n").has("1-2:3").logs("1 self loops, merged 1");
}

#[test]
fn weights_that_are_no_lengths_are_refused_by_line() {
    for weight in ["0", "-1", "nan", "inf", "1e999", "heavy", "{}", ""] {
        refuse("g.txt --weighted", format!("# note\n0 1 1\n1 2 {weight}\n2 3 1\n"), "line 3:");
    }
    let far_down = path_lines(200_000).replace('\n', " 1\n") + "1 5 -2\n";
    refuse("g.txt --weighted", far_down, "line 200001: the weight \"-2\"");
    refuse("g.txt --weighted", "0 1\n", "line 1: the weight is missing");
    read("g.csv", "source,target,weight\n1,2,\n2,3,-4\n3,4,\n").has("1>2:NaN 2>3:-4 3>4:NaN");
}

#[test]
fn adjacency_lists_and_matrices_do_not_pass_as_edge_lists() {
    refuse("g.txt", "0 1 2 3\n1 2\n2 3\n", "line 2: 2 fields where 4");
    refuse("g.txt", "0 1\n1 2\n2\n", "line 3: \"2\" has no target");
    refuse("g.txt", "0: 1 2\n1: 2 0\n", "adjacency list");
    refuse("g.txt", "0 1 2 3\n1 0 2 3\n2 0 1 3\n3 0 1 2\n", "adjacency list");
    refuse("g.txt", "0 1 0\n1 0 1\n0 1 0\n", "adjacency matrix");
    refuse("g.csv", ",x,y,z\na,0,1,0\nb,1,0,1\n", "a matrix with labels on its rows");
    refuse("g.csv", "a,b,c,d\nb,c,,\nc,d,,\n", "adjacency list");
    for text in [
        "a -> b, c\nb -> c, d\n",
        "1 -> 2 3\n2 -> 3 4\n",
        "a -> b;\nb -> c;\n",
        "0: 1, 2\n1: 2, 3\n",
    ] {
        refuse("g.txt", text, "adjacency list");
    }
    refuse("g.csv", "a,b,c\n0,1,0\n1,0,2\n0,2,0\n", "adjacency matrix");
    refuse("g.csv", format!("{}0\n", "0,".repeat(299)).repeat(300), "adjacency matrix");
    read("g.txt", "0 1 2\n1 2\n").logs("warning: g.txt, line 2: only some lines");
    read("g.txt", "1 2 1 1700000000\n").has("1>2:1").logs("after the first 3 are ignored");
    read("g.txt", "4 2\n1 2\n2 3\n").logs("if it counts the vertices and edges");
    read("g.txt", "0 1 1\n1 2 1\n0 2 5\n").has("0>1:1 0>2:5 1>2:1").calmly();
    read("g.txt", "2 1 1 1\n3 1 1 1\n4 1 1 1\n").has("2>1:1 3>1:1 4>1:1");
    read("g.txt", "0 1\n1 0\n").has("0>1 1>0").calmly();
}

#[test]
fn a_name_that_would_start_a_comment_is_never_written_bare() {
    let folder = folder_with("g.csv", "source,target\n//,b\nb,c\n");
    assert!(folder.fail(0, "convert g.csv g.txt", 1).contains("needs quotes"));
    folder.run(0, "convert g.csv again.csv");
    convert(&folder, 0, "again.csv").has("//>b b>c");
}
