//! The kinds of sheet: their names, and the columns that each can have.

use super::fields::Field::{self, *};
use crate::import::words::{is_among, key};
use crate::model::named;

named!(Kind {
    Operations = "Operations",
    Routings = "Routings",
    Progress = "Progress",
    Setups = "Setups",
    Shifts = "Shifts",
    Machines = "Machines",
    Groups = "Groups",
    Resources = "People and tools",
    Components = "Components",
    Materials = "Materials",
    Receipts = "Receipts",
    Orders = "Orders",
    Holidays = "Holidays",
    Downtime = "Downtime",
    Overtime = "Overtime",
    Settings = "Settings",
});

const TIME: &[Field] = &[Duration, PerPiece, Rate];
pub const OF_ORDER: &[Field] = &[
    Job,
    Part,
    Quantity,
    LotSize,
    Route,
    Due,
    Deadline,
    Release,
    Weight,
    EarlinessWeight,
    Family,
    After,
    Parent,
    OrderStatus,
];
const OF_STEP: &[Field] = &[
    Machine,
    Groups,
    Duration,
    PerPiece,
    Rate,
    Base,
    Setup,
    Step,
    Name,
    Label,
    Alternative,
    OwnQuantity,
    OwnRelease,
    OwnFamily,
    OwnAfter,
    Yield,
    StdDev,
    Follows,
    Transfer,
    TransferBatch,
    MoveTime,
    SendAhead,
    MaxWait,
    Interruptible,
    Size,
    Cost,
    Needs,
    Tool,
    Skill,
    Consumes,
    Produces,
    OwnConsumes,
    OwnProduces,
    Material,
    Usage,
    UsagePerPiece,
    MoreMetadata,
];
const BOOKED: &[Field] = &[Status, Started, Finished, Remaining, Spent, Completed];

impl Kind {
    /// The fields that a sheet of this kind can have. Where a heading fits two, the earlier field gets it.
    pub fn fields(self) -> Vec<Field> {
        let lists: &[&[Field]] = match self {
            Self::Operations => &[OF_ORDER, OF_STEP, BOOKED],
            Self::Routings => &[&[Part, Route, Family], OF_STEP],
            Self::Orders => &[OF_ORDER, &[Status, Completed, MoreMetadata]],
            Self::Progress => &[
                &[Job, Step, Name, Machine],
                BOOKED,
                &[Start, End, Alternative, Unit, Batch, Held, SetupStart, SetupEnd],
                &[Route, Lot, DurationShare, PerPieceShare, HasMaterial],
            ],
            Self::Setups => &[&[Machine, FromFamily, ToFamily, Duration]],
            Self::Shifts => &[&[Shifts, Machine, Resource, Days, From, To, Capacity]],
            Self::Machines => &[
                &[Machine, Groups, Shifts, Days, From, To, Capacity, BatchSize, Needs, Tool, Skill, Interruptible],
                &[CostRate, Efficiency, Buffer, DefaultSetup, InitialFamily, SetUpFor, TimeBetween, Repair],
            ],
            Self::Groups => &[&[Groups, Machine]],
            Self::Resources => &[&[Resource, Skills, Shifts, Days, From, To, Capacity]],
            Self::Components => &[&[Job, Part, Step, Material, UsagePerPiece, Usage]],
            Self::Materials => &[&[Material, Stock, At, Quantity, Issued, CoveredAt]],
            Self::Receipts => &[&[Material, At, Quantity]],
            Self::Holidays => &[&[Start, End]],
            Self::Downtime | Self::Overtime => &[&[Machine, Resource, Start, End, AffectedUnits]],
            Self::Settings => &[&[Setting, Value]],
        };
        lists.concat()
    }

    /// A sheet of this kind needs one field of each list.
    pub fn required(self) -> &'static [&'static [Field]] {
        match self {
            Self::Operations => &[&[Job], &[Machine], TIME],
            Self::Routings => &[&[Part], &[Machine], TIME],
            Self::Orders => &[&[Job]],
            Self::Progress => &[&[Job], &[Status, Started, Finished, Remaining, Start, Completed]],
            Self::Setups => &[&[FromFamily], &[ToFamily], &[Duration]],
            Self::Shifts => &[&[From], &[To]],
            Self::Machines => &[&[Machine]],
            Self::Groups => &[&[Groups], &[Machine]],
            Self::Resources => &[&[Resource]],
            Self::Components => &[&[Job, Part], &[Material], &[Usage, UsagePerPiece]],
            Self::Materials => &[&[Material]],
            Self::Receipts => &[&[Material], &[At], &[Quantity]],
            Self::Holidays => &[&[Start]],
            Self::Downtime | Self::Overtime => &[&[Machine, Resource], &[Start], &[End]],
            Self::Settings => &[&[Setting], &[Value]],
        }
    }

    /// One of these shows the kind of a sheet whose name does not.
    pub fn telling(self) -> &'static [Field] {
        match self {
            Self::Operations | Self::Routings => &[Machine],
            Self::Orders => &[Part, Due, Quantity],
            Self::Progress => &[Started, Finished, Remaining],
            Self::Setups => &[FromFamily],
            Self::Shifts => &[Days],
            Self::Machines => &[Groups, Shifts],
            Self::Resources => &[Skills],
            Self::Materials => &[Stock],
            Self::Components => &[UsagePerPiece],
            _ => &[],
        }
    }

    /// Headings that mean the field only here, and only if nothing surer does.
    pub fn own_headings(self, field: Field) -> &'static str {
        match (self, field) {
            (Self::Operations, Job) => "reference referenz referencia 参考 name id",
            (Self::Orders | Self::Progress, Job) => "reference referenz referencia 参考 name id no number salesorder",
            (Self::Orders | Self::Routings, Part) => "material materialnumber materialno matnr materialnummer 物料",
            (Self::Routings, Step) => "?priority",
            (Self::Progress, Step) => "steplabel",
            (Self::Setups, Duration) => "setup setuptime changeover changeovertime rustzeit",
            (Self::Machines, DefaultSetup) => "changeover changeovertime",
            (Self::Components, Usage) => "quantity qty menge",
            (Self::Materials, Stock) => "initialstock openingstock",
            (Self::Materials | Self::Receipts, Material) => "name id item",
            (Self::Holidays, Start) => "holiday holidays day feiertag",
            (Self::Machines, Machine) | (Self::Resources, Resource) | (Self::Shifts, Shifts) => "id name code",
            (Self::Groups, Groups) | (Self::Settings, Setting) => "name",
            _ => "",
        }
    }

    fn names(self) -> &'static str {
        match self {
            Self::Operations => "",
            Self::Routings => {
                "routings routing routes route operations operation arbeitsplane arbeitsplan gammes gamme rutas \
                 roteiros 工艺路线"
            }
            Self::Orders => {
                "orders order jobs workorders productionorders salesorders demand auftrage ordres commandes ordenes \
                 pedidos \
                 ordens 订单 工单"
            }
            Self::Progress => "progress wip bookings fixed ruckmeldungen fortschritt avancement avance andamento 进度",
            Self::Setups => {
                "setups setup setuptimes setupmatrix changeovers changeover rustmatrix rustzeiten reglages 换型"
            }
            Self::Shifts => "shifts shift calendar calendars schichten equipes horaires turnos 班次",
            Self::Machines => {
                "machines machine workcenters workcentres workstations equipment maschinen arbeitsplatze postes \
                 maquinas 设备 机器"
            }
            Self::Groups => "groups machinegroups gruppen groupes grupos",
            Self::Resources => {
                "peopleandtools people tools resources resource staff operators workers employees crews personal \
                 mitarbeiter \
                 werkzeuge personnel outils personas herramientas pessoas ferramentas 人员"
            }
            Self::Components => "components bom billofmaterials consumption stuckliste nomenclature",
            Self::Materials => "materials material stock inventory materialien matieres materiales materiais 物料",
            Self::Receipts => "receipts deliveries wareneingange receptions recepciones recebimentos",
            Self::Holidays => "holidays holiday feiertage joursferies festivos feriados 节假日",
            Self::Downtime => {
                "downtime downtimes maintenance absences absence stillstand stillstande wartung arrets paradas 停机"
            }
            Self::Overtime => "overtime uberstunden heuressupplementaires horasextra horasextras 加班",
            Self::Settings => "settings parameters options einstellungen parametres ajustes configuracoes 设置",
        }
    }

    /// Whether the name is one for this kind and nothing more, but for a number before it. `Orders (2)` is not.
    pub fn is_exactly(self, name: &str) -> bool {
        let name = key(name);
        let kinds = if self == Self::Operations { &[Self::Routings, Self::Orders][..] } else { &[self] };
        let name = name.trim_start_matches(|letter: char| letter.is_ascii_digit());
        !name.is_empty() && kinds.iter().any(|kind| is_among(name, kind.names()))
    }

    /// Whether the rows of several sheets of this kind simply add up.
    pub fn adds_up(self) -> bool {
        use Kind::*;
        matches!(self, Resources | Machines | Downtime | Overtime | Setups | Holidays | Receipts)
    }

    /// The kinds that a sheet or file of this name may be, such as `02 Machines` or `plant-shifts`.
    pub fn by_name(name: &str) -> Vec<Self> {
        let whole: String = key(name).chars().filter(|letter| !letter.is_ascii_digit()).collect();
        let words = name.rsplit(|letter: char| !letter.is_alphabetic()).map(key);
        let find =
            |word: String| Self::ALL.iter().copied().find(|kind| !word.is_empty() && is_among(&word, kind.names()));
        match [whole].into_iter().chain(words).find_map(find) {
            // Many systems call their machines resources.
            Some(Self::Resources) if key(name).contains("resource") => vec![Self::Resources, Self::Machines],
            kind => Vec::from_iter(kind),
        }
    }
}
