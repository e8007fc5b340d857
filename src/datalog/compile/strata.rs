//! Orders the relations so that each is complete before anything negates or aggregates it.

use std::sync::OnceLock;

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::datalog::ir::{Atom, Literal};
use crate::datalog::program::{Relation, Stratum};
use crate::datalog::{Checked, Flaw, RelationId};

/// The strata in an order of evaluation. Each relation is told which is its own.
pub(in crate::datalog) fn stratify(relations: &mut [Relation]) -> Checked<Vec<Stratum>> {
    let mut reads = DiGraph::<(), ()>::with_capacity(relations.len(), 4 * relations.len());
    relations.iter().for_each(|_| _ = reads.add_node(()));
    for rule in relations.iter().flat_map(|it| it.rules()) {
        rule.each_atom(|atom, _| _ = reads.add_edge(node(rule.head.relation), node(atom.relation), ()));
    }
    // Kosaraju's algorithm, because petgraph's Tarjan recurses. What is read comes before what reads it.
    let mut components = kosaraju_scc(&reads);
    for (stratum, members) in components.iter_mut().enumerate() {
        members.sort_unstable();
        members.iter().for_each(|member| relations[member.index()].stratum = stratum);
    }
    for relation in relations.iter() {
        for rule in relation.rules() {
            let mut early = None;
            rule.each_atom(|atom, must_be_complete| {
                if must_be_complete && relations[atom.relation.0].stratum == relation.stratum {
                    early.get_or_insert(atom);
                }
            });
            if let Some(edges) =
                rule.body.first().and_then(Literal::present).filter(|_| relation.is_components)
                && relations[edges.relation.0].stratum == relation.stratum
            {
                let (name, read) = (relation.info.name(), relations[edges.relation.0].info.name());
                let flaw = Flaw::new(
                    edges.span,
                    format!("`{read}` depends on `{name}`, which holds its components"),
                );
                return Err(flaw.help("a graph must be complete before its components are found"));
            }
            if let Some(atom) = early {
                return Err(cycle(relations, &reads, rule.head.relation, atom));
            }
        }
    }
    let stratum = |members: &Vec<NodeIndex>| {
        let own = relations[members[0].index()].stratum;
        let read = members.iter().flat_map(|&member| reads.neighbors(member));
        let mut needs: Vec<usize> =
            read.map(|it| relations[it.index()].stratum).filter(|&it| it != own).collect();
        needs.sort_unstable();
        needs.dedup();
        Stratum {
            relations: members.iter().map(|it| RelationId(it.index())).collect(),
            needs,
            plan: OnceLock::new(),
        }
    };
    Ok(components.iter().map(stratum).collect())
}

fn node(relation: RelationId) -> NodeIndex {
    NodeIndex::new(relation.0)
}

/// Spells out a shortest cycle through `atom`, which a rule for `head` negates or aggregates.
fn cycle(relations: &[Relation], reads: &DiGraph<(), ()>, head: RelationId, atom: &Atom) -> Flaw {
    let path = astar(reads, node(atom.relation), |it| it == node(head), |_| 1, |_| 0).unwrap_or_default().1;
    let (head, read) = (relations[head.0].info.name(), relations[atom.relation.0].info.name());
    let steps: Vec<&str> = path.iter().map(|it| relations[it.index()].info.name()).collect();
    let message = format!(
        "`{head}` depends on itself through a negation or an aggregate: {head} -> !{}",
        steps.join(" -> ")
    );
    Flaw::new(atom.span, message)
        .help(format!("`{read}` must be complete before this rule runs, so it cannot depend on `{head}`"))
}
