//! Dense adjacency matrices.

use super::{read, refuse};

#[test]
fn labels_on_rows_and_columns_mark_a_matrix() {
    for text in [
        "id,a,b,c\na,0,1,0\nb,0,0,2\nc,0,0,0\n",
        ",a,b,c\na,0,1,0\nb,0,0,2\nc,0,0,0\n",
        " ;a;b;c\na;;1,0;\nb;;;2\nc;;;\n",
        "Who likes whom\n\n\ta\tb\tc\na\tNA\t1\t0\nb\t0\tNA\t2\nc\t0\t0\tNA\n",
        "\"a\" \"b\" \"c\"\n\"a\" 0 1 0\n\"b\" 0 0 2\n\"c\" 0 0 0\n",
        ",a,b,c\nc,0,0,0\na,0,TRUE,0\nb,0,0,2\n",
        ",a,,c\na,0,1,0\nb,0,0,2\nc,0,0,0\n",
    ] {
        read("g.csv", text).has("a>b:1 b>c:2").among("'a' 'b' 'c'");
    }
    read("g.csv", ",a,,c\na,0,1,0\n,0,0,1\nc,0,0,0\n").has("a>unnamed:2:1 unnamed:2>c:1");
    read("g.csv", ",X7,New.York\n7,0,1\nNew York,0,0\n").has("7>New York:1");
    read("g.csv", ",0,1,2\n0,0,1,0\n1,0,0,1\n2,0,0,0\n").has("0>1:1 1>2:1");
    read("g.csv", ",Zo\u{e9},b\nZoe\u{301},0,1\nb,0,0\n").has("Zoe\u{301}>b:1");
    refuse("g.csv", ",a,b,c\na,0,#REF!,0\nb,0,0,1\nc,0,0,0\n", "line 2: expected a number");
    refuse(
        "g.csv",
        ",a,b,c\na,0,4,2\nb,3,0,1\nc,5,7,0\nTotal,8,11,3\n",
        "line 5: this is no 3 by 3",
    );
    read("g.csv --format matrix --header", "0,7,9\n7,0,1\n9,0,0\n").has("7>9:1");
    read("g.csv", "1,2,3\n2,5,1\n3,4,1\n").has("1>2:3 2>5:1 3>4:1");
    read("g.csv", ",source,target\n,1,2\n,2,3\n").has("1>2 2>3");
}

#[test]
fn a_matrix_may_be_longer_than_the_sample() {
    let cells = |row: usize| (0..300).map(move |at| if at == row + 1 { ",1" } else { ",0" });
    let rows = (0..300).map(|row| format!("v{row}{}\n", cells(row).collect::<String>()));
    let header: String = (0..300).map(|column| format!(",v{column}")).collect();
    let text = format!("{header}\n{}", rows.collect::<String>());
    assert_eq!(read("g.csv", &text).links.len(), 299);
    refuse("g.csv", text.replace("\nv299", "\nw"), "line 301: \"w\" labels no column");
    refuse("g.csv", &text[..text.rfind("v299").unwrap()], "no 300 by 300 matrix");
}

#[test]
fn without_both_kinds_of_label_the_format_must_be_named() {
    let matrix = |text: &str| read("g.txt --format matrix", text);
    matrix("0.0e+00 1.5e+00\n0 0\n").has("1>2:1.5").among("1 2");
    matrix("0 1 2\n0 0 0\n0 0 0\n").has("1>2:1 1>3:2");
    matrix("a,0,1\nb,0,0\n").has("a>b:1");
    read("g.txt --format matrix --header", "7 9\n0 1\n0 0\n").has("7>9:1");
    refuse("g.txt --format matrix", "0 1 0\n1 0 0\n", "no 3 by 3 matrix");
    refuse("g.txt --format matrix", "0 0\n1 0\n1 1\n", "line 3: this is no 2 by 2 matrix");
    refuse("g.txt --format matrix", "0 0\n1 x\n", "line 2: expected a number");
    refuse("g.txt --format matrix --weighted", "0 -1\n0 0\n", "line 1: the weight \"-1\"");
}
