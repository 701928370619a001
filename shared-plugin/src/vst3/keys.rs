//! Keys as a VST3 host passes them on.

use keyboard_types::{Code, Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use vst3::Steinberg::{KeyModifier_, VirtualKeyCodes_::*, char16, int16};

/// `None` for a key that no field or control has a use for.
pub fn pressed(character: char16, virtual_key: int16, held: int16) -> Option<KeyboardEvent> {
    let named = [
        (KEY_BACK, NamedKey::Backspace),
        (KEY_TAB, NamedKey::Tab),
        (KEY_RETURN, NamedKey::Enter),
        (KEY_ENTER, NamedKey::Enter),
        (KEY_ESCAPE, NamedKey::Escape),
        (KEY_END, NamedKey::End),
        (KEY_HOME, NamedKey::Home),
        (KEY_LEFT, NamedKey::ArrowLeft),
        (KEY_UP, NamedKey::ArrowUp),
        (KEY_RIGHT, NamedKey::ArrowRight),
        (KEY_DOWN, NamedKey::ArrowDown),
        (KEY_DELETE, NamedKey::Delete),
    ];
    let is = |code| i64::from(code) == i64::from(virtual_key);
    let letter = if is(KEY_SPACE) { Some(' ') } else { char::from_u32(character.into()) };
    let letter = letter.filter(|letter| !letter.is_control());
    let named = named.into_iter().find(|&(code, _)| is(code)).map(|(_, key)| Key::Named(key));
    let key = named.or_else(|| Some(Key::Character(letter?.into())))?;
    let code = match letter.map(|letter| letter.to_ascii_lowercase()) {
        Some('x') => Code::KeyX,
        Some('c') => Code::KeyC,
        Some('v') => Code::KeyV,
        _ => Code::Unidentified,
    };
    // These are their meanings on macOS.
    let modifiers = [
        (KeyModifier_::kShiftKey, Modifiers::SHIFT),
        (KeyModifier_::kAlternateKey, Modifiers::ALT),
        (KeyModifier_::kCommandKey, Modifiers::META),
        (KeyModifier_::kControlKey, Modifiers::CONTROL),
    ];
    let modifiers = modifiers.into_iter().filter(|&(bit, _)| i64::from(bit) & i64::from(held) != 0);
    let modifiers = modifiers.map(|(_, modifier)| modifier).collect();
    Some(KeyboardEvent { state: KeyState::Down, key, code, modifiers, ..KeyboardEvent::default() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_space_and_editing_keys_are_passed_on_and_nothing_else() {
        let key =
            |character: char, code| pressed(character as u16, code as i16, 0).map(|it| it.key);
        assert_eq!(key('é', 0), Some(Key::Character("é".into())));
        assert_eq!(key('\0', KEY_SPACE), Some(Key::Character(" ".into())));
        assert_eq!(key('\u{7f}', KEY_BACK), Some(Key::Named(NamedKey::Backspace)));
        assert_eq!(key('\0', KEY_F1), None);
        let paste = pressed('v' as u16, 0, KeyModifier_::kCommandKey as i16).unwrap();
        assert_eq!((paste.code, paste.modifiers), (Code::KeyV, Modifiers::META));
    }
}
