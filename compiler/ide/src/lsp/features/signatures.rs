//! The parameters of the call around the cursor.

use lsp_types::{Documentation, ParameterInformation, ParameterLabel, Position, SignatureHelp, SignatureInformation};
use sparrow_syntax::{Node, NodeId, Span};

use crate::lsp::analysis::Analysis;
use crate::lsp::client::Client;
use crate::query::{self, Signature};

pub fn help(analysis: &mut Analysis, position: Position) -> Option<SignatureHelp> {
    let offset = analysis.offset(position);
    let (callee, arguments) = analysis.nodes.iter().rev().find_map(|visit| match analysis.node(visit.node) {
        Node::Call { callee, arguments } => (analysis.span(callee).end < offset
            && offset < analysis.span(visit.node).end)
            .then_some((callee, arguments)),
        _ => None,
    })?;
    let is_passed = |&&argument: &&NodeId| {
        let after = Span::new(analysis.file, analysis.span(argument).end, offset);
        analysis.compilation.sources().text(after).contains(',')
    };
    let passed = analysis.compilation.ast().list(arguments).iter().take_while(is_passed).count();
    let found = query::signatures(&mut analysis.compilation.checker(), callee);
    let active = found.iter().position(|it| it.parameters.len() >= it.given + arguments.len()).unwrap_or(0);
    let active_parameter = Some((found.get(active)?.given + passed) as u32);
    let signatures = found.into_iter().map(|it| information(it, passed, analysis.workspace.client)).collect();
    Some(SignatureHelp { signatures, active_signature: Some(active as u32), active_parameter })
}

fn information(signature: Signature, passed: usize, client: Client) -> SignatureInformation {
    let (mut label, mut parameters) = (signature.name + "(", Vec::new());
    for parameter in signature.parameters {
        label += if parameters.is_empty() { "" } else { ", " };
        let start = client.encoding.units(&label);
        label += &parameter;
        let label = match client.takes_label_offsets {
            true => ParameterLabel::LabelOffsets([start, client.encoding.units(&label)]),
            false => ParameterLabel::Simple(parameter),
        };
        parameters.push(ParameterInformation { label, documentation: None });
    }
    SignatureInformation {
        label: label + ")" + &signature.result.map_or(String::new(), |result| format!(": {result}")),
        documentation: Some(signature.documentation).filter(|it| !it.is_empty()).map(Documentation::String),
        parameters: Some(parameters),
        active_parameter: Some((signature.given + passed) as u32),
    }
}
