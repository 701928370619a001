//! Scene and its sources, as bundles in both formats and in processes of their own.

#[path = "../common/mod.rs"]
mod common;
#[cfg(any(target_os = "linux", windows))]
mod dragging;
mod lives;
mod osc;

use common::{Host, Studio};
use periphon_test_host::signals::eventually;
use rosc::{OscMessage, OscPacket, OscType};
use std::{net::UdpSocket, sync::Mutex, time::Duration};

impl Studio {
    /// A process with a Scene that listens on a free port, and a socket that talks only to it.
    fn scene(&self, format: &str) -> (Host, Remote) {
        static CHOOSING: Mutex<()> = Mutex::new(());
        let _alone = CHOOSING.lock();
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let host = self.host(&[&format!("{format} scene answer_port=0 --osc={}", address.port())]);
        socket.connect(address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        (host, Remote(socket))
    }
}

struct Remote(UdpSocket);

impl Remote {
    /// From words such as `/adm/obj/1/azim 30`. A number with a point is a float.
    fn send(&self, words: &str) {
        let mut words = words.split(' ');
        let argument = |word: &str| {
            let number = word.parse().map(OscType::Int).or(word.parse().map(OscType::Float));
            number.unwrap_or_else(|_| word.into())
        };
        let message =
            OscMessage { addr: words.next().unwrap().into(), args: words.map(argument).collect() };
        self.0.send(&rosc::encoder::encode(&OscPacket::Message(message)).unwrap()).unwrap();
    }

    /// Every answer to a question, in words. A second question marks their end.
    fn ask(&self, question: &str) -> Vec<String> {
        const LAST: &str = "/adm/env/change";
        [question, LAST].into_iter().for_each(|question| self.send(question));
        let word = |argument: OscType| match argument {
            OscType::Float(number) => ((number * 1e3).round() / 1e3 + 0.0).to_string(),
            OscType::Int(number) => number.to_string(),
            other => other.string().unwrap(),
        };
        let receive = || {
            let mut buffer = [0; 1024];
            let length = self.0.recv(&mut buffer).unwrap();
            let (_, OscPacket::Message(answer)) =
                rosc::decoder::decode_udp(&buffer[..length]).unwrap()
            else {
                panic!("an answer is one message");
            };
            let words = [answer.addr].into_iter().chain(answer.args.into_iter().map(word));
            Some(words.collect::<Vec<_>>().join(" ")).filter(|answer| !answer.starts_with(LAST))
        };
        std::iter::from_fn(receive).collect()
    }

    /// Waits until the scene has just these sources, each as `NUMBER NAME`.
    #[track_caller]
    fn finds(&self, sources: &[&str]) {
        eventually(&format!("there are {sources:?}"), || {
            // Slowly, since answers are rationed.
            std::thread::sleep(Duration::from_millis(40));
            let names = self.ask("/adm/obj/*/name");
            names
                .iter()
                .map(|answer| answer["/adm/obj/".len()..].replace("/name", ""))
                .eq(sources.iter().copied())
        });
    }
}
