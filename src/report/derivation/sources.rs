//! Where each method of a derivation was published.

use super::wording::prose;
use crate::render::document::{Block, Document, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Source {
    /// The authors, and the title of an article.
    lead: &'static str,
    /// The book or the journal.
    work: &'static str,
    rest: &'static str,
}

pub(super) const BLOCKS: Source = Source {
    lead: "R. E. Barlow and F. Proschan, ",
    work: "Statistical Theory of Reliability and Life Testing",
    rest: ", Holt, Rinehart and Winston, 1975.",
};
pub(super) const FAULT_TREES: Source = Source {
    lead: "W. E. Vesely, F. F. Goldberg, N. H. Roberts and D. F. Haasl, ",
    work: "Fault Tree Handbook",
    rest: ", NUREG-0492, U.S. Nuclear Regulatory Commission, 1981.",
};
pub(super) const CHAINS: Source = Source {
    lead: "K. S. Trivedi, ",
    work: "Probability and Statistics with Reliability, Queuing, and Computer Science Applications",
    rest: ", second edition, Wiley, 2002.",
};
pub(super) const COMPLEMENT_PRODUCT: Source = Source {
    lead: "P.-J. Chuang and C.-L. Kuo, ",
    work: "A simple approach to the evaluation of multistage interconnection network reliability",
    rest: ", Tamkang University.",
};
pub(super) const FRONTIER: Source = Source {
    lead: "J. Kawahara, T. Inoue, H. Iwashita and S. Minato, “Frontier-based search for enumerating all constrained subgraphs with compressed representation”, ",
    work: "IEICE Transactions on Fundamentals",
    rest: " E100-A(9), 2017.",
};
pub(super) const EXPLORATION: Source = Source {
    lead: "R. M. Karp, ",
    work: "The Transitive Closure of a Random Digraph",
    rest: ", Technical Report TR-89-047, International Computer Science Institute, 1989.",
};
pub(super) const FACTORING: Source = Source {
    lead: "R. K. Wood, “Factoring algorithms for computing K-terminal network reliability”, ",
    work: "IEEE Transactions on Reliability",
    rest: " 35(3), 1986.",
};
pub(super) const DIAGRAMS: Source = Source {
    lead: "A. Rauzy, “New algorithms for fault trees analysis”, ",
    work: "Reliability Engineering & System Safety",
    rest: " 40(3), 1993.",
};
pub(super) const DYNAMIC_MODULES: Source = Source {
    lead: "R. Gulati and J. B. Dugan, “A modular approach for analyzing static and dynamic fault trees”, ",
    work: "Annual Reliability and Maintainability Symposium",
    rest: ", 1997.",
};
pub(super) const SAFETY: Source = Source {
    lead: "IEC 61508-6, ",
    work: "Functional safety of electrical/electronic/programmable electronic safety-related systems",
    rest: ", part 6, annex B, International Electrotechnical Commission, 2010.",
};
pub(super) const TRANSFER: Source = Source {
    lead: "C. Tanguy, “What is the probability of connecting two points?”, ",
    work: "Journal of Physics A",
    rest: " 40, 2007.",
};

pub(super) fn cite(page: &mut Document, sources: &[Source]) {
    page.topic(if sources.len() > 1 { "References" } else { "Reference" });
    for Source { lead, work, rest } in sources {
        page.add(Block::Paragraph(prose![*lead, Span::Italic((*work).to_owned()), *rest]));
    }
}
