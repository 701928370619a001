//! Messages in an editor's words, which name controls as they are labelled.

use periphon_dsp::{Mention, Message};

/// The same text with a capital letter.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A note or an error as a sentence.
pub fn of(message: &Message) -> String {
    let text = message.worded(|mention, start| match mention {
        Mention::Param { label } if start == 0 => label.clone(),
        Mention::Param { label } => format!("“{label}”"),
        Mention::Setting { label, value } => format!("“{label}: {value}”"),
        Mention::Choice(entry) => entry.label.into(),
    });
    // A file's name, or a word such as ambiX, stays as it is written.
    let first = text.split(' ').next().unwrap_or_default().trim_end_matches([',', ';']);
    if first.chars().all(|c| c.is_lowercase() || c == '\'') { sentence(&text) } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;
    use periphon_dsp::message;
    use periphon_stages::decoder::{Method, PARAMS, STAGE};

    #[test]
    fn notes_name_controls_and_choices_as_they_are_shown() {
        let values = STAGE.defaults();
        let height = values.param(PARAMS.layout.ear_height);
        for (note, command, editor) in [
            (
                message!["playing ", values.setting(PARAMS.method, Method::Optimized)],
                "playing method=optimized",
                "Playing “Method: Optimized”",
            ),
            (
                message!["it is moved; see ", height],
                "it is moved; see 'ear_height'",
                "It is moved; see “Ear height”",
            ),
            (message![height, " is 0"], "ear_height is 0", "Ear height is 0"),
            (
                message![Method::FieldMatching.entry(), "'s taps"],
                "field_matching's taps",
                "Field matching's taps",
            ),
            (
                message![values.setting(PARAMS.reference, 2.5)],
                "reference=2.5",
                "“Reference: 2.5 m”",
            ),
            (
                message!["max_re.csv: ear_height=3"],
                "max_re.csv: ear_height=3",
                "max_re.csv: ear_height=3",
            ),
        ] {
            assert_eq!((&*note, &*of(&note)), (command, editor));
        }
    }

    #[test]
    fn no_list_and_no_help_shows_an_id() {
        for param in periphon_stages::STAGES.iter().flat_map(|stage| stage.params().iter()) {
            let labels = param.choices().iter().map(|entry| entry.label);
            let shown: Vec<&str> = labels.chain([param.help.as_str()]).collect();
            for (index, text) in shown.iter().enumerate() {
                assert!(!text.contains(['_', '=']), "{text}");
                assert!(!shown[..index].contains(text), "{text} is there twice");
            }
        }
    }
}
