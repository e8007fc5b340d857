//! Things to look at: graphs for Graphviz and Mermaid, and the HTML report.

mod graph;
mod railroad;
mod report;
mod track;

pub(crate) use graph::Picture;
pub(crate) use report::{Entry, Page};
