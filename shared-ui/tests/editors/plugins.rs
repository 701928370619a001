//! The plugins' own editors. Their crates build only libraries for hosts, which tests cannot link.

use egui::Vec2;
use periphon_ui::Editor;

macro_rules! editors {
    ($($plugin:ident),*) => {
        #[path = "../../../plugins"]
        mod folders {
            $(pub mod $plugin { pub mod editor; })*
        }

        /// A stage's editor and its usual size.
        pub fn open(stage: &str) -> (Box<dyn Editor>, Vec2) {
            match stage {
                $(stringify!($plugin) => {
                    (folders::$plugin::editor::open(), folders::$plugin::editor::SIZE)
                })*
                _ => panic!("there is no plugin {stage}"),
            }
        }
    };
}
periphon_stages::with_plugins!(editors);
