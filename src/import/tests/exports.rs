//! One table of operations, as ERP systems export it and as people keep it.

use proptest::prelude::*;
use serde_json::json;

use super::{accepted, assert_read, berlin, instance, of_tables, read, routes, rows_named, upload};
use crate::testing::{list, seeded};

#[test]
fn rows_below_an_order_belong_to_it() {
    assert_read([
        (
            "Reference,Expected Duration,Components/Product,Work Orders/Work Center,Work Orders/Expected Duration\n\
             P1,9,rod,lathe,4\n\
             ,,nut,drill,5\n\
             ,,pin,,\n\
             P2,0,rod,,",
            json!({}),
            "P1: lathe 4, drill 5",
            "Row 5: left out, as the order has no operations",
        ),
        (
            "ID,Workstation (Operations),Time (Operations),ID (Operations)\nW7,oven,1:30,x1\n,rack,2,x2",
            json!({}),
            "W7: oven 1.5, rack 2",
            "",
        ),
        (
            "order,machine,time\nLot 1,,\n,oven,3\n,rack,2\nLot 2,,\n,oven,1",
            json!({}),
            "Lot 1: oven 3, rack 2; Lot 2: oven 1",
            "Rows 3–4, 6: the order is empty",
        ),
    ]);
}

#[test]
fn finished_work_is_not_planned_again_and_running_work_stays() {
    assert_read([
        (
            "job,machine,duration,status\nA,m,1,Done\nA,n,2,In Progress\nA,o,3,Ready\nB,m,4,Cancelled",
            json!({}),
            "A: n 2 running, o 3",
            "Row 2: left out, as finished",
        ),
        (
            "job,machine,duration,status\nA,m,1,In Progress\nA,n,2,In Progress\nB,m,4,odd",
            json!({}),
            "A: m 1, n 2; B: m 4",
            "the status \"odd\" is not known",
        ),
        (
            "Name,Status,Operations/Work Center,Operations/Duration\nA,Done,m,1\n,,n,2\nB,In Progress,m,3",
            json!({}),
            "B: m 3",
            "Rows 2–3: left out, as finished",
        ),
        (
            "AUFNR,VORNR,ARBPL,VGW02,System Status\n71,0010,m,1,REL CNF PRT\n71,0020,n,2,REL PCNF",
            json!({}),
            "71: n 2 running",
            "",
        ),
        (
            "job,machine,duration,status\nA,m,1,done\nA,n,2,\nB,m,3,\nB,n,4,",
            json!({"shop": "flow"}),
            "A: m 0, n 2; B: m 3, n 4",
            "",
        ),
    ]);
}

#[test]
fn equal_step_numbers_are_alternatives_only_where_nothing_tells_them_apart() {
    assert_read([
        ("job,step,machine,duration\nA,0,m,1\nA,0,n,2", json!({}), "A: m 1|n 2", ""),
        ("job,step,machine,duration\nA,0,m,1\nA,0,n,2", json!({"same_step": "sequence"}), "A: m 1, n 2", ""),
        ("job,step,machine,duration\nA,5,m,1\nA,5,n,2", json!({"same_step": "parallel"}), "A: m 1, n 2 after ", ""),
        ("job,operation,machine,duration\nA,oil,m,1\nA,oil,n,2", json!({}), "A: m 1, n 2", "a further step"),
        (
            "job,operation,machine,duration\nA,oil,m,1\nA,oil,n,2",
            json!({"same_step": "alternatives"}),
            "A: m 1|n 2",
            "",
        ),
        ("job,sequence,machine,duration\nA,100,m,1\nA,100,n,2", json!({}), "A: m 1, n 2", "in row order"),
        ("job,sequence,name,machine,duration\nA,7,sand,m,1\nA,7,oil,n,2", json!({}), "A: m 1, n 2", "set `same_step`"),
        (
            "job,sequence_id,operation,machine,duration\nA,0,sand,m,1\nA,0,oil,n,2\nB,1,oil,n,3",
            json!({}),
            "A: m 1, n 2; B: n 3",
            "",
        ),
        (
            "job,sequence_id,operation,machine,duration\n\
             A,1,cut,k,1\n\
             A,2,sand,m,2\n\
             A,2,oil,n,3\n\
             A,2,oil,o,4\n\
             A,3,fit,p,5",
            json!({}),
            "A: k 1, m 2, n 3|o 4 after 1, p 5 after 2-1&2-2",
            "side by side",
        ),
        (
            "order,part,step,machine,duration\nA,leg,1,m,1\nA,top,1,n,2",
            json!({}),
            "A/leg: m 1; A/top: n 2",
            "several parts",
        ),
    ]);
}

#[test]
fn a_row_per_component_is_one_operation_but_a_second_visit_is_two() {
    assert_read([
        (
            "job,op,machine,duration,component\nA,10,m,1,rod\nA,10,m,1,nut",
            json!({}),
            "A: m 1",
            "Row 3: the same operation",
        ),
        ("job,machine,duration,component\nA,m,1,rod\nA,m,1,nut", json!({}), "A: m 1", "Row 3: the same operation"),
        ("job,machine,duration\nA,m,1\nA,m,1", json!({}), "A: m 1, m 1", ""),
    ]);
}

#[test]
fn steps_are_ordered_as_a_person_reads_their_numbers() {
    assert_read([
        ("job,Op,machine,duration\nA,20,n,2\nA,10,m,1", json!({}), "A: m 1, n 2", ""),
        ("job,Operation,machine,duration\nA,OP100,n,2\nA,OP20,m,1", json!({}), "A: m 1, n 2", ""),
        ("job,Operation,machine,duration\nA,Drill 8,n,2\nA,Drill 6,m,1", json!({}), "A: n 2, m 1", ""),
        (
            "job,step,machine,duration\nA,2.10,o,3\nA,2.2,n,2\nA,2.1,m,1",
            json!({}),
            "A: m 1, n 2, o 3",
            "order 2.1; 2.2; 2.10",
        ),
        (
            "job,step,machine,duration\nA,1,m,1\nA,1.25,n,2\nA,1.5,o,3",
            json!({}),
            "A: m 1, n 2, o 3",
            "order 1; 1.25; 1.5",
        ),
    ]);
}

#[test]
fn the_cells_decide_which_column_is_the_job() {
    assert_read([
        (
            "Work Order,Manufacturing Order,Work Center,Duration\nSand,P1,m,1\nOil,P1,n,2\nSand,P2,m,3",
            json!({}),
            "P1: m 1, n 2; P2: m 3",
            "\"Manufacturing Order\" was taken",
        ),
        (
            "Work Order,Production Order,Step,Machine,Time\nW1,P,1,m,1\nW1,P,2,n,2\nW2,P,1,m,3",
            json!({}),
            "W1: m 1, n 2; W2: m 3",
            "",
        ),
        ("Job,Order,Machine,Time\nA,S1,m,1\nB,S1,n,2", json!({}), "A: m 1; B: n 2", ""),
    ]);
}

#[test]
fn several_machines_in_a_cell_are_alternatives() {
    assert_read([
        (
            "job,machine,duration\nA,m;n,1\nB,\"m, o\",2\nC,[0 1],[3 4]\nD,m/n,5\nE,n,6\nE,m,7",
            json!({}),
            "A: m 1|n 1; B: m 2|o 2; C: 0 3|1 4; D: m 5|n 5; E: n 6, m 7",
            "Rows 2–5: several machines",
        ),
        (
            "job;machine;duration\nA;Press, 200 t;1\nB;[P1] Press;2\nC;CNC/1;3",
            json!({}),
            "A: Press, 200 t 1; B: [P1] Press 2; C: CNC/1 3",
            "",
        ),
        (
            "Job,Wash,Dry,Due,Total\nA,1,2,9,3\nB,,4,9,4",
            json!({}),
            "A: Wash 1, Dry 2; B: Dry 4",
            "read as machines, in this order: Wash, Dry.",
        ),
        ("Job,Wash,Dry\nA,1,2\nB,-,4", json!({"shop": "flow"}), "A: Wash 1, Dry 2; B: Wash 0, Dry 4", ""),
    ]);
}

#[test]
fn a_matrix_needs_no_corner_and_may_have_its_machines_in_a_second_one() {
    assert_read([(",Wash,Dry\nLot 1,1,2\nLot 2,3,4", json!({}), "Lot 1: Wash 1, Dry 2; Lot 2: Wash 3, Dry 4", "")]);
    let times = ("Times.csv", ",first,second\nA,5,6\nB,7,8");
    let (read, _) = accepted(of_tables(&[("Machines.csv", "Job,first,second\nA,m,n\nB,n,m"), times], json!({})));
    assert_eq!(routes(&read), "A: m 5, n 6; B: n 7, m 8");
    let refusal = of_tables(&[("Machines.csv", "Job,first,second\nA,1,2\nC,2,1"), times], json!({})).unwrap_err();
    assert!(refusal.to_string().starts_with("Sheet \"Machines\", row 3: it does not match"), "{refusal}");
}

#[test]
fn a_move_time_and_a_send_ahead_quantity_stand_on_the_step_that_sends() {
    let table = "job,qty,machine,duration,Move time,Send-ahead quantity\nA,9,k,1,2,0\nA,9,m,1,0,3\nA,9,n,1,4,";
    let (read, warnings) = accepted(read(table, json!({})));
    let steps = list(&read["jobs"][0]["operations"]).iter().map(|it| json!([it["transfer"], it["transfer_batch"]]));
    assert_eq!(json!(Vec::from_iter(steps)), json!([[null, null], [2, null], [null, 3]]));
    assert!(warnings.contains("Row 4: no step follows"), "{warnings}");
}

#[test]
fn work_orders_that_block_each_other_and_rows_without_numbers_are_linked_as_said() {
    assert_read([
        (
            "Reference,Work Orders/Operation,Work Orders/Work Center,Work Orders/Duration,Work Orders/Blocked By\n\
             P1,cut,k,1,\n,cast,m,2,\n,fit,n,3,\"cut,P1 - cast\"",
            json!({}),
            "P1: k 1, m 2 after , n 3 after 0&1",
            "",
        ),
        ("job,machine,duration\nA,m,1\nA,n,2", json!({"same_step": "alternatives"}), "A: m 1|n 2", ""),
        ("job,machine,,duration\nA,m,red,1", json!({}), "A: m 1", "Row 2: cells under no heading"),
    ]);
}

#[test]
fn a_due_time_without_a_date_is_on_the_first_day() {
    let read = instance("job,machine,duration,due\nA,m,1,2:15 PM", berlin());
    assert_eq!(read["jobs"][0]["due"], "2027-03-01T14:15:00+01:00");
}

#[test]
fn times_are_read_as_a_person_reads_them() {
    assert_read([
        ("job,machine,Duration (min)\nA,m,90:00\nB,m,1:00:30", json!({}), "A: m 90; B: m 60.5", "minutes and seconds"),
        (
            "job,machine,duration\nA,m,1:30\nB,m,1 h 15 min\nC,m,2h30\nD,m,４５分钟\nE,m,7",
            json!({"unit": "minutes"}),
            "A: m 90; B: m 75; C: m 150; D: m 45; E: m 7",
            "",
        ),
        ("job,machine,duration\nA,m,30 s\nB,m,2 min", json!({}), "A: m 0.5; B: m 2", "counts in minutes"),
        (
            "job,machine,setup,time,qty\n,,h,min/pc,pcs\nA,m,0.5,2,8",
            json!({"unit": "minutes"}),
            "A: m 30 setup+2/pc",
            "",
        ),
        ("job,machine,time,Unit\nA,m,2,H\nB,m,20,MIN", json!({}), "A: m 120; B: m 20", ""),
        ("job,machine,time,qty\nA,m,2,8", json!({}), "A: m 2", "taken for the whole quantity"),
        ("job,machine,time,qty\nA,m,2,8", json!({"column": ["per_piece=time"]}), "A: m 2/pc", ""),
        ("job,machine,time,qty,Base quantity\nA,m,50,8,100", json!({}), "A: m 0.5/pc", ""),
        ("job,machine,Pieces per hour,qty\nA,m,120,8", json!({"unit": "minutes"}), "A: m 0.5/pc", ""),
        ("job,machine,setup time,run time\nA,m,5,", json!({}), "A: m 5", "no time for the work"),
        ("job,step,machine,time\n,count,,kWh\nA,1,m,5\n```", json!({}), "A: m 5", "Rows 2, 4: left out"),
        ("job,machine,setup time,run time\nA,m,5,0", json!({}), "A: m 5", ""),
    ]);
}

#[test]
fn headings_are_known_in_six_languages() {
    assert_read([
        (
            "Fertigungsauftrag;Vorgang;Arbeitsplatz;Rüstzeit (Std);Zeit je Stück (min);Menge\nA;10;m;0,5;2;8",
            json!({"unit": "minutes"}),
            "A: m 30 setup+2/pc",
            "",
        ),
        ("Ordre de fabrication;Séquence;Poste de travail;Durée prévue\nA;1;m;2", json!({}), "A: m 2", ""),
        (
            "Orden de producción,Operación,Centro de trabajo,Duración (horas)\nA,10,m,2",
            json!({"unit": "minutes"}),
            "A: m 120",
            "",
        ),
        ("Ordem de Produção,Máquina,Tempo por peça,Quantidade\nA,m,2,3", json!({}), "A: m 2/pc", ""),
        ("工单号,工序,设备,加工时间（分钟）\nA,2,n,3\nA,1,m,2", json!({}), "A: m 2, n 3", ""),
    ]);
}

#[test]
fn a_column_that_means_something_else_becomes_metadata() {
    assert_read([
        (
            "job,machine,duration,Size,Weight (kg),Operator,Qty\nA,m,1,XL,70,day shift,a few",
            json!({}),
            "A: m 1",
            "\"Size\" was not read as `size`",
        ),
        (
            "job,step,machine,duration,Predecessors\nA,1,m,1,\nA,2,n,2,none\nA,3,o,3,\"1,2\"",
            json!({}),
            "A: m 1, n 2 after , o 3 after 1&2",
            "",
        ),
        (
            "job,machine,duration,Predecessors\nA,m,1,\nB,n,2,A",
            json!({}),
            "A: m 1; B: n 2",
            "\"Predecessors\" was not read",
        ),
    ]);
}

#[test]
fn metadata_goes_to_the_job_where_all_its_rows_agree() {
    let table = "job,machine,duration,Customer,Note,Priority\nA,m,1,007,first,1\nA,n,2,007,,1";
    let job = &instance(table, json!({"column": ["weight=priority"]}))["jobs"][0];
    assert_eq!((&job["metadata"], &job["weight"]), (&json!({"Customer": "007"}), &json!(1)));
    assert_eq!(job["operations"][0]["metadata"], json!({"Note": "first"}));
}

#[test]
fn dates_without_a_clock_are_one_fault() {
    let table = "job,machine,duration,due\nA,m,1,2027-03-09\nB,m,1,2027-03-02";
    let upload = upload(&[("", table.as_bytes())], json!({}));
    assert_eq!(
        (upload.document.unwrap_err().count, json!(upload.reading)["dates"].take()),
        (1, json!(["2027-03-02", "2027-03-09"]))
    );
}

#[test]
fn booked_times_fix_the_work_and_say_when_now_is() {
    let table = "job,machine,duration,Actual start,Actual end\nA,m,9,2027-02-26 06:00,2027-02-26 07:00\n\
                 A,n,9,2027-03-01 06:00,2027-03-01 06:20\nA,o,9,2027-03-01 06:30,\nA,p,9,,";
    let read = instance(table, berlin());
    assert_eq!(
        (routes(&read).as_str(), &read["now"]),
        ("A: n 9, o 9 running, p 9", &json!("2027-03-01T06:30:00+01:00"))
    );
    assert_eq!(read["jobs"][0]["operations"][0]["fixed"]["end"], "2027-03-01T06:20:00+01:00");
}

#[test]
fn one_stray_byte_leaves_the_rest_as_it_is() {
    let (read, warnings) =
        accepted(read(["job,machine,duration\nA,Säge,1\nB,Fr".as_bytes(), b"\xE4se,2"].concat(), json!({})));
    assert_eq!((routes(&read).as_str(), warnings.contains("line 3")), ("A: Säge 1; B: Fräse 2", true));
}

proptest! {
    #![proptest_config(seeded(2000))]

    /// Each row's duration is its number, which shows where it went.
    #[test]
    fn every_row_is_used_or_named(
        step in prop::sample::select(&["step", "sequence", "sequence_id", "Op", "Colour"]),
        rows in prop::collection::vec(("A|A|B|C||Total", "1|2|2|3|0", "cut|fit|", "m|m|n|o|m;n|", "||||done|running|cancelled"), 1..7),
    ) {
        let line = |((job, step, name, machine, status), number): (&(String, String, String, String, String), usize)| {
            format!("{job},{step},{name},{machine},{number},{status}\n")
        };
        let table = format!("job,{step},name,machine,duration,status\n{}", rows.iter().zip(2..).map(line).collect::<String>());
        if let Ok((read, warnings)) = read(&table, json!({})) {
            let operations = list(&read["jobs"]).iter().flat_map(|job| list(&job["operations"]));
            let ways = operations.flat_map(|it| list(&it["alternatives"]).iter().chain([it]));
            let mut seen = rows_named(&warnings.join(" "));
            seen.extend(ways.filter_map(|way| way["duration"].as_u64()).map(|number| number as usize));
            prop_assert!((2..rows.len() + 2).all(|row| seen.contains(&row)), "{table}{read}{warnings:?}");
        }
    }

    #[test]
    fn what_a_csv_library_writes_is_read_back(
        names in prop::collection::vec("[a-c][a-c,;\"\n\t|ä ]{0,6}z", 1..5),
        delimiter in prop::sample::select(b",;\t|".as_slice()),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        writer.write_record(["job", "machine", "duration"]).unwrap();
        let ids: Vec<String> = names.iter().zip(0..).map(|(name, number)| format!("{name}{number}")).collect();
        ids.iter().for_each(|id| writer.write_record([id, "m", "1"]).unwrap());
        let read = instance(writer.into_inner().unwrap(), json!({}));
        prop_assert_eq!(list(&read["jobs"]).iter().map(|job| job["id"].as_str().unwrap()).collect::<Vec<_>>(), ids);
    }
}
