//! The main results as a LaTeX table, which needs no package.

use super::names;
use super::svg::shorten;
use crate::experiment::{Cell, Results, TABLE_SIGNATURE};
use crate::output::text::{self, number};
use crate::stats::interval::Estimate;

/// A `tabular` cannot break across pages, so a longer table is cut into several.
const MOST_ROWS: usize = 40;

/// Inside a document the file adds only its tables. Alone, it gives each a page of its own size.
const OPENING: &str = r"% Compile it with pdflatex, or \input it in a table of your own document.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\slpbegin{}\def\slpend{}\long\def\slptable#1{#1\par}
\else
  \def\slpbegin{\documentclass{article}\begin{document}\hoffset=-62pt\voffset=-62pt}
  \def\slpend{\end{document}}
  \long\def\slptable#1{\sbox0{#1}\pdfpagewidth=\dimexpr\wd0+20pt\relax
    \pdfpageheight=\dimexpr\ht0+\dp0+20pt\relax\shipout\copy0}
\fi
\slpbegin
";

/// The letters from α to ω, and from Α to Ω, in mathematics.
const SMALL_GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
const CAPITAL_GREEK: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega";

fn mathematical(c: char) -> Option<&'static str> {
    Some(match c {
        'α'..='ω' => SMALL_GREEK.split(' ').nth(c as usize - 'α' as usize)?,
        'Α'..='Ω' => CAPITAL_GREEK.split(' ').nth(c as usize - 'Α' as usize)?,
        '$' => r"\$",
        'µ' => r"\mu",
        'ϵ' => r"\epsilon",
        '±' => r"\pm",
        '×' => r"\times",
        '÷' => r"\div",
        '·' => r"\cdot",
        '−' => "-",
        '≤' => r"\leq",
        '≥' => r"\geq",
        '≈' => r"\approx",
        '∞' => r"\infty",
        '→' => r"\rightarrow",
        '²' => "^2",
        '³' => "^3",
        _ => return None,
    })
}

/// Text as LaTeX that prints it. A character that pdflatex has no font for is given by its code.
fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '%' | '&' | '#' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' | '~' | '"' => format!(r"\texttt{{\char{}}}", c as u32),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        // These would be read as part of the `\\` before them, or join a neighbour in a ligature.
        '[' | '*' | '-' | '`' | '\'' => format!("{{{c}}}"),
        _ if c.is_control() || c.is_whitespace() => " ".into(),
        // LaTeX's default encoding lacks these letters.
        _ if "ÐðÞþĄąĘęĮįŲųĐđŊŋ".contains(c) => {
            format!(r"{{\fontencoding{{T1}}\selectfont {c}}}")
        }
        ' '..='~' | 'À'..='ž' | 'Ș'..='ț' | '–' | '—' | '…' | '‘' | '’' | '“' | '”'
            if !"ĦħĸĿŀŉŦŧ".contains(c) =>
        {
            c.into()
        }
        _ => format!("{{[}}U+{:04X}]", c as u32),
    };
    // TeX cannot measure a box wider than about five metres.
    shorten(text, 1500.0)
        .chars()
        .map(|c| mathematical(c).map_or_else(|| one(c), |symbol| format!("${symbol}$")))
        .collect()
}

/// A share with its interval, in per cent.
fn share(estimate: Option<Estimate>) -> String {
    if estimate.is_none() {
        return "--".into();
    }
    let text = text::estimate(estimate, false).replace('%', "");
    format!("${}$", text.replace('±', r"\pm").replace(" [", r"\ ["))
}

pub(super) fn table(results: &Results<'_>) -> String {
    let plan = results.plan;
    let keys = plan.axes.iter().map(|axis| escape(&names::heading(&axis.key)));
    let measures = ["Load (Erlangs)", r"Acceptance (\%)", r"Blocking (\%)", r"Carried (\%)"];
    let header: Vec<_> = keys.chain(["Policy".into()]).chain(measures.map(String::from)).collect();
    let row = |cell: &Cell| {
        let values = plan.values(cell.point).map(|(_, label)| escape(&names::value(label)));
        let measures = [
            super::offered_load(cell).map_or("--".into(), number),
            share(cell.acceptance()),
            share(cell.blocking()),
            share(cell.admitted_share(|totals| totals.carried_rate)),
        ];
        let cells: Vec<_> = values.chain([escape(results.label(cell))]).chain(measures).collect();
        cells.join(" & ") + " \\\\\n"
    };
    let columns = "l".repeat(plan.axes.len() + 1) + &"r".repeat(measures.len());
    let mut tex = format!("{TABLE_SIGNATURE}\n{OPENING}");
    tex += &match plan.replications {
        1 => "% One run each, so there are no intervals.\n".into(),
        count => format!("% Means over {count} replications, with 95% intervals.\n"),
    };
    for cells in results.cells.chunks(MOST_ROWS) {
        tex += &format!(
            "\\slptable{{%\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{} \\\\\n\\hline\n{}\\hline\n\\end{{tabular}}}}\n",
            header.join(" & "),
            cells.iter().map(row).collect::<String>()
        );
    }
    tex + "\\slpend\n"
}
