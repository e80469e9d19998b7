//! Telnet's negotiation, against servers that keep the rules and servers that do not.

use super::choices::Choices;
use no_frills::line::parsers::TelnetClient;

const IAC: u8 = 255;
const WILL: u8 = 251;
const WONT: u8 = 252;
const DO: u8 = 253;
const DONT: u8 = 254;
const VERBS: [u8; 4] = [WILL, WONT, DO, DONT];
const OPTIONS: [u8; 5] = [0, 1, 3, 24, 200];

/// Gives the client these commands, and returns its own.
fn exchange(client: &mut TelnetClient, commands: &[[u8; 3]]) -> Vec<[u8; 3]> {
    let mut data = Vec::new();
    client.receive(commands.as_flattened(), &mut data);
    assert_eq!(data, b"");
    let output = client.output(0).map(std::mem::take).unwrap_or_default();
    output.chunks(3).map(|command| command.try_into().unwrap()).collect()
}

pub fn negotiation(input: &[u8]) {
    let choices = &mut Choices(input);
    any_server_is_outlasted(choices);
    each_change_is_acknowledged_once(choices);
}

/// The server has a fixed reaction to each command, however foolish: any other command, or none.
fn any_server_is_outlasted(choices: &mut Choices) {
    let mut any_command = |option| [IAC, choices.pick(&VERBS), choices.pick(&[option, option, 0, 24])];
    let reactions = OPTIONS.map(|option| VERBS.map(|_| any_command(option)));
    let mut said = OPTIONS.map(any_command).to_vec();
    let is_mute = VERBS.map(|_| choices.below(4) == 0);
    let mut client = TelnetClient::start(b"server", false, 0);
    for _ in 0..100 {
        let heard = exchange(&mut client, &said);
        said.clear();
        for [_, verb, option] in heard {
            let (row, column) = (OPTIONS.iter().position(|&known| known == option), usize::from(verb - WILL));
            said.extend((!is_mute[column]).then_some(reactions[row.unwrap()][column]));
        }
    }
    assert_eq!(said, [[0; 3]; 0], "it still goes on");
}

fn each_change_is_acknowledged_once(choices: &mut Choices) {
    let mut client = TelnetClient::start(b"server", false, 0);
    // Each stands for an option, by the verb with which the client says yes to it.
    let wanted = exchange(&mut client, &[]);
    let (mut unanswered, mut on) = (wanted.clone(), Vec::new());
    for _ in 0..40 {
        let (verb, option) = (choices.pick(&VERBS), choices.pick(&OPTIONS));
        let [yes, no] = if verb >= DO { [WILL, WONT] } else { [DO, DONT] }.map(|verb| [IAC, verb, option]);
        let is_yes = verb == DO || verb == WILL;
        let expected = match (is_yes, on.contains(&yes)) {
            _ if unanswered.contains(&yes) => vec![],
            (true, false) if wanted.contains(&yes) => vec![yes],
            (true, false) | (false, true) => vec![no],
            _ => vec![],
        };
        assert_eq!(exchange(&mut client, &[[IAC, verb, option]]), expected, "for {verb} {option}");
        unanswered.retain(|&request| request != yes);
        on.retain(|&request| request != yes);
        on.extend((is_yes && wanted.contains(&yes)).then_some(yes));
    }
}
