//! What a column can hold, and the headings under which people and their systems keep it.

/// How a field's cells are read and written.
#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Name,
    Names,
    Number,
    Flag,
    Length,
    /// A length of time, or a distribution.
    Work,
    Point,
    /// A point in time, where a date without a time means the end of that day.
    Until,
    Needs,
    /// The field has a reader of its own.
    Own,
}

macro_rules! fields {
    ($($field:ident = $name:literal, $type:ident, $title:literal, $headings:literal;)+) => {
        crate::model::named!(Field { $($field = $name),+ });

        impl Field {
            pub fn of_type(self) -> Type {
                [$(Type::$type),+][self as usize]
            }

            /// Its heading in an export.
            pub fn title(self) -> &'static str {
                [$($title),+][self as usize]
            }

            /// The headings that can mean this field, the surest first, in lower case without accents, spaces and
            /// signs. One with a `?` often means something else, so its column becomes metadata if it cannot be read.
            pub fn headings(self) -> &'static str {
                [$($headings),+][self as usize]
            }
        }
    };
}

fields! {
    Job = "job", Name, "Order",
        "job jobid jobname jobno jobnumber productionid workorder order orderid orderno ordernumber productionorder \
         manufacturingorder auftrag jobs jobnum jobnr jobcode workorderid workorderno workordernumber wo wono mo \
         ordernr ordername productionorderno prodorderno prodorder shoporder aufnr auftragsnummer auftragsnr auftragnr \
         fertigungsauftrag produktionsauftrag arbeitsauftrag ordredefabrication ordredetravail ordre of nof commande \
         ordendefabricacion ordendeproduccion ordendetrabajo orden pedido trabajo ordemdeproducao ordemdefabricacao \
         ordemdeservico ordemdetrabalho ordem 生产订单 制造订单 生产工单 工单 工单号 工单编号 订单 订单号 订单编号 工件 工件号 作业";
    Part = "part", Name, "Part",
        "part partno partnumber partid item itemcode itemno itemid product productid productcode sku article \
         itemtomanufacture productionitem routing routingid route artikel artikelnummer artikelnr teil teilenummer \
         produkt \
         produit piece articulo producto pieza produto peca artigo 产品 零件 产品编号 零件号 partname itemname productname";
    Machine = "machine", Name, "Machine",
        "machine machineid machinename workcenterid workcenter workcentre workstation resource station maschine \
         arbeitsplatz machines machineno machinenumber machinecode machinegroup resourceid resourcename workcenterno \
         workcentercode workctr arbpl eligiblemachines allowedmachines alternativemachines equipment workstationtype \
         maschinengruppe arbeitsstation anlage ressource postedetravail postedecharge poste centredetravail \
         centrodetrabajo puestodetrabajo puestotrabajo estaciondetrabajo maquina recurso centrodetrabalho \
         estacaodetrabalho postodetrabalho 工作中心 机器 设备 机台 工位 工作站 设备编号 机器号 加工设备";
    Duration = "duration", Work, "Duration",
        "duration durationexpected expectedduration timeinmins processingtime operationtime runtime time minutes hours \
         dauer totalduration totaltime totalruntime processtime proctime machinetime machiningtime worktime optime \
         productiontime plannedduration plannedtime estimatedtime estimatedduration standardtime timerequired \
         processing run vgw02 erwartetedauer bearbeitungszeit bearbeitungsdauer maschinenzeit laufzeit zeit duree \
         dureeattendue dureeprevue temps tempsoperatoire tempsdefabrication tempsdetraitement tempsmachine duracion \
         duracionesperada duracionprevista tiempo tiempodeproceso tiempodeprocesamiento tiempodeoperacion duracao \
         duracaoesperada duracaoprevista tempo tempodeprocessamento tempodeoperacao 加工时间 工时 时长 预计时长 持续时间 \
         预计持续时间 加工时长 处理时间 时间";
    PerPiece = "per_piece", Length, "Time per piece",
        "perpiece unittime piecetime cycletime stuckzeit zykluszeit tempsunitaire tempsdecycle tiempounitario \
         tiempodeciclo tempounitario tempodeciclo 单件工时 单件时间 单件加工时间";
    Rate = "rate", Number, "Pieces per hour", "piecesperhour partsperhour unitsperhour pcsperhour pcsh stuckprostunde";
    Base = "base_quantity", Number, "Base quantity", "basequantity baseqty bmsch basismenge quantitedebase \
         cantidadbase";
    Setup = "setup", Length, "Setup",
        "setup setuptime setupduration vgw01 rustzeit rusten reglage tempsdereglage tempsdepreparation preparacion \
         tiempodepreparacion preparacao tempodepreparacao tempodesetup 准备时间 准备工时 ?changeovertime ?changeover";
    Step = "step", Own, "Step",
        "step sequence sequenceid seq stepno stepnumber operationno opno schritt operationnumber opnumber opnr \
         operationsequence opseq operationseq sequenceno sequencenumber seqno stepid routingstep vornr vorgangsnummer \
         vorgangsnr arbeitsfolge reihenfolge sequenz etape secuencia paso sequencia etapa passo 工序号 工序编号 顺序 ?op \
         ?operation ?operationid ?opid ?operationactivity ?activity ?oper ?task ?taskid ?stage ?vorgang ?arbeitsgang \
         ?ag \
         ?afo ?phase ?operacion ?operacao ?工序";
    Name = "operation", Name, "Operation",
        "operationname opname stepname taskname operation operationid op task activity operationshorttext \
         operationdescription ltxa1 vorgang arbeitsgang kurztextvorgang vorgangsbeschreibung operacion operacao 工序 \
         工序名称 \
         process workorder arbeitsauftrag ordredetravail ordendetrabajo ordemdeservico ordemdetrabalho 工单 name";
    Label = "operation_id", Name, "Step label", "steplabel";
    Alternative = "alternative", Number, "Alternative no.", "alternativeno";
    Quantity = "quantity", Number, "Quantity",
        "quantity qty orderquantity orderqty quantitytoproduce productqty qtytomanufacture targetquantity \
         totalquantity \
         pieces pcs gamng menge auftragsmenge sollmenge gesamtmenge stuckzahl zuproduzierendemenge \
         quantite qte quantiteaproduire cantidad cantidadaproducir quantidade quantidadeaproduzir 数量 生产数量 订单数量 \
         lotsize losgroße operationquantity mgvrg vorgangsmenge";
    LotSize = "lot_size", Number, "Lot size", "?lotsize ?losgroße ?tailledelot ?tamanodelote ?tamanhodolote ?批量";
    Route = "route", Name, "Route id",
        "routeid routingversion routeversion productionversion alternativerouting verid fertigungsversion \
         arbeitsplanversion ?version";
    Yield = "yield", Own, "Yield", "?yield ?ausbeute ?rendement ?rendimiento ?rendimento ?良率";
    OwnQuantity = "step_quantity", Number, "Step quantity", "stepquantity";
    Due = "due", Until, "Due date",
        "due duedate duetime deadline datedeadline deliverydate expecteddeliverydate termin dueby dueat duedatetime \
         requireddate promiseddate needdate basicfinishdate basicfinish gltrp liefertermin lieferdatum falligkeit \
         falligkeitsdatum fallig frist endtermin eckendtermin echeance datedecheance datelimite datedelivraison \
         fechalimite fechadeentrega vencimiento fechadevencimiento datadeentrega datalimite prazo prazofinal 交期 交货期 \
         交货日期 截止日期 截止时间";
    Deadline = "deadline", Until, "Hard deadline", "harddeadline";
    Release = "release", Point, "Release date",
        "release releasedate releasetime earlieststart readytime readydate earlieststartdate notbefore ?arrivaltime \
         ?arrivaldate ?arrival ?basicstartdate ?gstrp ?eckstarttermin freigabe freigabedatum fruhesterstart \
         debutauplustot \
         datedelancement fechadeliberacion datadeliberacao 最早开始时间 释放时间 ?到达时间";
    OwnRelease = "step_release", Point, "Step release", "steprelease";
    Weight = "weight", Number, "Weight", "weight jobweight gewicht tardinessweight latenessweight gewichtung 权重";
    EarlinessWeight = "earliness_weight", Number, "Earliness weight", "earlinessweight";
    Family = "family", Name, "Family",
        "family setupfamily productfamily familie setupgroup rustfamilie rustgruppe famille familia 产品族";
    OwnFamily = "step_family", Name, "Step family", "stepfamily";
    StdDev = "std_dev", Length, "Standard deviation", "stddev standarddeviation stdev sd sigma standardabweichung";
    After = "after", Names, "After orders", "afterorders afterorder afterjobs ?after ?dependson ?waitsfor";
    OwnAfter = "step_after", Own, "Step after orders", "stepafterorders stepafterorder";
    Parent = "parent", Name, "Parent order",
        "parentorder parentjob parentworkorder superiororder maufnr ubergeordneterauftrag ordreparent";
    Follows = "follows", Own, "Follows", "follows ?predecessors ?predecessor ?vorganger ?blockedby ?blockedbyworkorderids";
    Transfer = "transfer", Length, "Transfer time", "transfertime ?transfer";
    MoveTime = "move_time", Length, "Move time", "?movetime ?transporttime ?transportzeit ?tempsdetransfert";
    SendAhead = "send_ahead", Number, "Send-ahead quantity",
        "sendaheadquantity sendaheadqty sendahead weitergabemenge mindestweitergabemenge";
    TransferBatch = "transfer_batch", Number, "Transfer batch", "transferbatch";
    MaxWait = "max_wait", Length, "Max wait", "maxwait maximumwait";
    Interruptible = "interruptible", Flag, "Interruptible", "interruptible";
    Size = "size", Number, "Size in batch", "sizeinbatch ?size";
    Cost = "cost", Number, "Step cost", "stepcost ?cost";
    Needs = "needs", Needs, "Needs", "needs ?resources ?resource ?people ?person ?operator ?worker ?crew ?labour \
         ?labor";
    Tool = "tool", Needs, "Tool", "?tool ?tools ?mould ?mold ?fixture ?werkzeug ?outil ?herramienta ?ferramenta ?模具";
    Skill = "skill", Needs, "Skill", "?skill ?skills ?qualification ?qualifikation";
    Consumes = "consumes", Own, "Consumes", "consumes";
    Produces = "produces", Own, "Produces", "produces";
    OwnConsumes = "alternative_consumes", Own, "Alternative consumes", "alternativeconsumes";
    OwnProduces = "alternative_produces", Own, "Alternative produces", "alternativeproduces";
    Material = "material", Name, "Material",
        "material materialid materialno materialnumber matnr materialnummer component componentid componentno \
         components \
         rawmaterial komponente composant matiere componente 物料 物料编码 组件";
    Usage = "material_quantity", Number, "Material quantity", "materialquantity materialqty componentquantity usage";
    UsagePerPiece = "material_per_piece", Number, "Material per piece",
        "materialperpiece quantityperpiece qtyperpiece quantityperunit qtyperunit quantityper qtyper";
    Status = "status", Own, "Status",
        "operationstatus stepstatus status state systemstatus progress zustand statut etat estado situacao 状态";
    OrderStatus = "order_status", Own, "Order status", "orderstatus jobstatus auftragsstatus 订单状态";
    Started = "started", Point, "Started",
        "?started ?startedat ?actualstart ?actualstartdate ?actualstarttime ?iststart ?debutreel ?inicioreal ?实际开始时间";
    Finished = "finished", Point, "Finished",
        "?finished ?finishedat ?actualend ?actualfinish ?actualenddate ?actualendtime ?istende ?finreelle ?finreal \
         ?实际结束时间";
    Remaining = "remaining", Work, "Remaining", "remainingtime remainingduration timeleft restzeit ?remaining";
    Spent = "spent", Length, "Time spent", "?timespent ?realduration ?actualduration ?actualoperationtime ?istzeit";
    Completed = "completed_quantity", Number, "Completed quantity",
        "?completedquantity ?completedqty ?totalcompletedqty ?quantitycompleted ?qtycompleted ?finishedquantity \
         ?finishedqty ?quantitydone ?qtydone ?producedqty ?producedquantity ?qtyproduced ?quantityproduced \
         ?manufacturedqty ?goodquantity ?goodqty ?confirmedquantity ?confirmedyield ?lmnga ?gutmenge \
         ?ruckgemeldetemenge ?quantiteproduite ?cantidadproducida ?quantidadeproduzida ?完成数量 ?完工数量";
    Unit = "unit", Number, "Machine unit", "machineunit";
    Batch = "batch", Number, "Batch no.", "batchno";
    Held = "held", Own, "Holds", "holds";
    SetupStart = "setup_start", Point, "Setup start", "setupstart";
    SetupEnd = "setup_end", Point, "Setup end", "setupend";
    Lot = "lot", Number, "Lot", "?lot ?lotno";
    DurationShare = "duration_share", Number, "Duration share", "durationshare";
    PerPieceShare = "per_piece_share", Number, "Piece time share", "piecetimeshare";
    HasMaterial = "has_material", Flag, "Has material", "hasmaterial";
    Groups = "groups", Names, "Group",
        "group groups machinegroup workcenter workcentre workcenterid gruppe maschinengruppe arbeitsplatz groupe \
         grupo 组 \
         工作中心";
    Shifts = "shifts", Own, "Shifts",
        "shifts shift shiftname calendar workinghours schichten schicht schichtmodell kalender equipes equipe horaires \
         turnos turno 班次";
    Capacity = "capacity", Own, "Capacity", "?capacity ?headcount ?units ?count ?kapazitat ?anzahl ?capacite \
         ?capacidad";
    AffectedUnits = "affected_units", Own, "Affected units", "affectedunits";
    BatchSize = "batch_size", Number, "Batch size", "batchsize batchcapacity chargengroße";
    CostRate = "cost_rate", Number, "Cost rate", "costrate costperhour hourlyrate hourrate stundensatz";
    Efficiency = "efficiency", Own, "Efficiency factor",
        "efficiencyfactor ?efficiency ?timeefficiency ?zeitgrad ?effizienz ?efficacite ?eficiencia ?效率";
    Buffer = "buffer", Number, "Buffer", "buffer";
    DefaultSetup = "default_setup", Length, "Default setup", "defaultsetup defaultsetuptime defaultchangeover";
    InitialFamily = "initial_family", Name, "Initial family", "initialfamily";
    SetUpFor = "set_up_for", Own, "Set up for", "setupfor";
    TimeBetween = "mean_time_between", Length, "Mean time between failures", "meantimebetweenfailures meantimebetween mtbf";
    Repair = "mean_repair", Length, "Mean repair", "meanrepair mttr";
    Resource = "resource", Name, "Person or tool",
        "personortool person resource resourceid tool operator employee worker crew mitarbeiter werkzeug personne \
         outil \
         persona herramienta pessoa ferramenta 人员";
    Skills = "skills", Names, "Skills", "skills skill qualifications qualification qualifikation competences \
         habilidades 技能";
    Days = "days", Own, "Days", "days day weekdays weekday tage tag wochentage jours jour dias dia 星期 工作日";
    From = "from", Own, "From", "from start starttime begin von beginn de debut desde inicio 开始 开始时间";
    To = "to", Own, "To", "to end endtime until bis ende a fin hasta ate fim 结束 结束时间";
    Start = "start", Point, "Start",
        "start from starttime startdate begin date von beginn datum debut desde inicio fecha data 开始 开始时间 日期";
    End = "end", Until, "End", "end to until endtime enddate finish bis ende fin hasta ate fim 结束 结束时间";
    At = "at", Point, "Date", "date at arrival arrives receiptdate deliverydate availablefrom datum fecha data 日期";
    FromFamily = "from_family", Name, "From family", "fromfamily from fromproduct von de desde";
    ToFamily = "to_family", Name, "To family", "tofamily to toproduct nach vers a para";
    Stock = "stock", Number, "Stock", "stock onhand instock inventory bestand existencias estoque 库存";
    Issued = "issued", Number, "Issued to finished work", "issuedtofinishedwork";
    CoveredAt = "shortage_covered_at", Point, "Shortage covered", "shortagecovered";
    Setting = "setting", Name, "Setting", "setting settings parameter key option einstellung parametre parametro 参数";
    Value = "value", Own, "Value", "value wert valeur valor 值";
    MoreMetadata = "more_metadata", Own, "More metadata", "moremetadata";
}

impl Field {
    pub fn is_length(self) -> bool {
        matches!(self.of_type(), Type::Length | Type::Work)
    }

    pub fn is_point(self) -> bool {
        matches!(self.of_type(), Type::Point | Type::Until)
    }
}
