//! The words of a planner's cells, in English, German, French, Spanish, Portuguese and Chinese.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::model::TimeUnit;

/// No word or heading that is known is longer, in bytes.
pub const LONGEST_WORDS: usize = 120;

/// The text with full-width digits and signs replaced by plain ones.
pub fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from((letter as u32 - 0xFEE0) as u8),
        '\u{3000}' => ' ',
        _ => letter,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect() }
}

/// The text in lower case, without accents.
pub fn folded(text: &str) -> String {
    let text = &text[..text.floor_char_boundary(LONGEST_WORDS)];
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfkd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_lowercase).collect()
}

/// Only the text's letters and digits, folded.
pub fn key(text: &str) -> String {
    let mut key = folded(text);
    key.retain(char::is_alphanumeric);
    key
}

/// What two spellings of one name share. They may differ in case, in spacing and in their Unicode form.
pub fn name_key(name: &str) -> String {
    name.nfkc().filter(|letter| !letter.is_whitespace()).flat_map(char::to_lowercase).collect()
}

pub fn is_among(key: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == key)
}

/// What exports write for an empty cell.
pub fn is_nothing(text: &str) -> bool {
    ["-", "–", "n/a", "na", "null", "none", "nan", "false"].iter().any(|blank| text.eq_ignore_ascii_case(blank))
}

pub fn is_total(text: &str) -> bool {
    text.len() < 20 && is_among(&key(text), "total totals grandtotal subtotal sum summe gesamt gesamtsumme 合计 总计")
}

pub fn time_unit(key: &str) -> Option<TimeUnit> {
    const WORDS: [&str; 4] = [
        "s sec secs second seconds sek sekunden secondes seg segundos 秒",
        "min mins minute minutes mn minuten minuto minutos 分 分钟",
        "h hr hrs hour hours std stunde stunden heure heures hora horas 时 小时",
        "d day days tag tage j jour jours dia dias 天",
    ];
    WORDS.iter().position(|words| is_among(key, words)).map(|at| TimeUnit::ALL[at])
}

pub fn is_piece(key: &str) -> bool {
    is_among(
        key,
        "piece pieces pc pcs pce unit units part parts item ea each st stk stuck unite pieza unidad peca unidade un \
         件 个",
    )
}

pub fn flag(text: &str) -> Option<bool> {
    let key = key(text);
    let is = |words| is_among(&key, words);
    is("yes y true x 1 ja wahr oui vrai si sim 是")
        .then_some(true)
        .or(is("no n false 0 nein falsch non faux nao 否").then_some(false))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Open,
    Running,
    Finished,
    Cancelled,
}

pub fn state(text: &str) -> Option<State> {
    const WORDS: [(State, &str); 4] = [
        (
            State::Cancelled,
            "cancelled canceled cancel deleted dlfl dlt lovm storniert abgebrochen annule annulee cancelado \
             cancelada 取消 已取消",
        ),
        (
            State::Finished,
            "finished done completed complete closed toclose cnf teco clsd ruck tabg erledigt fertig abgeschlossen \
             beendet \
          ruckgemeldet termine terminee fait terminado terminada finalizado finalizada hecho completado concluido \
          concluida feito 完成 已完成 完工 已完工",
        ),
        (
            State::Running,
            "running inprogress progress started inprocess workinprogress wip pcnf truc inarbeit inbearbeitung lauft \
             gestartet \
          begonnen encours enproceso enprogreso encurso emandamento emprogresso emprocesso 进行中 生产中 加工中",
        ),
        (
            State::Open,
            "open todo new pending ready waiting blocked confirmed draft planned scheduled released notstarted \
             submitted \
          pinned waitingforanotherwo waitingforcomponents materialtransferred rel crtd frei erof offen geplant bereit \
          freigegeben bestatigt afaire pret enattente planifie confirme listo pendiente planificado confirmado \
          pendente pronto \
          afazer 待办 未开始 待生产 就绪 已确认",
        ),
    ];
    let find = |key: &str| WORDS.iter().find(|words| is_among(key, words.1)).map(|words| words.0);
    // SAP lists all that applies, as in `REL CNF PRT`.
    let is_code = |key: &String| is_among(key, "dlfl dlt lovm cnf teco clsd ruck tabg pcnf truc rel crtd frei erof");
    find(&key(text))
        .or_else(|| text.split_whitespace().take(20).map(key).filter(is_code).filter_map(|it| find(&it)).max())
}

/// The day of the week that a word names, from 0 for Monday.
pub fn weekday(key: &str) -> Option<usize> {
    const WEEKS: [&str; 6] = [
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabado domingo",
        "segunda terca quarta quinta sexta sabado domingo",
        "周一 周二 周三 周四 周五 周六 周日",
    ];
    let key = key.replace("星期", "周");
    let by_name = |week: &&str| week.split(' ').position(|day| key.chars().count() > 1 && day.starts_with(&key));
    WEEKS.iter().find_map(by_name).or(key.parse().ok().filter(|day| (1..=7).contains(day)).map(|day: usize| day - 1))
}
