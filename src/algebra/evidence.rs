//! Tells cheaply whether a circuit may be arithmetic, since looking for its adders is dear.
//!
//! The sum of a full adder is an XOR of an XOR. A multiplier is full of those, while control logic has few: its
//! XORs compare words, and are read by AND gates.

use super::rebuilt::cone;
use crate::circuit::Netlist;
use crate::formula::{Var, VarMap};

/// In an arithmetic circuit, at least one in this many gates may be a sum.
const GATES_A_SUM: usize = 40;

/// Whether many of the gates at and below the `suspects` are XORs of three, or tables that may hold one.
pub(crate) fn looks_arithmetic(netlist: &Netlist, suspects: &[Var]) -> bool {
    let (is_wanted, _) = cone(netlist, suspects.iter());
    let pair = |node: Var| match netlist.is_gate(node).then(|| netlist.fanins(node))? {
        [a, b] => Some([a.var().min(b.var()), a.var().max(b.var())]),
        _ => None,
    };
    let (mut gates, mut sums, mut is_xor) = (0, 0, VarMap::new(netlist.len(), false));
    for gate in netlist.gates().filter(|&gate| is_wanted[gate]) {
        let shortest = netlist.clauses(gate).map(<[_]>::len).min().unwrap_or(0);
        let longest = netlist.clauses(gate).map(<[_]>::len).max().unwrap_or(0);
        let operands = match pair(gate) {
            Some(fanins) if shortest > 2 => Some(fanins),
            // An XOR of AND gates reads two gates with the same inputs.
            Some([a, b]) => pair(a).filter(|_| pair(a) == pair(b)),
            None => None,
        };
        let is_table = shortest > 2 && longest > 3;
        is_xor[gate] = is_table || operands.is_some();
        gates += 1;
        sums += usize::from(is_table || operands.is_some_and(|[a, b]| is_xor[a] || is_xor[b]));
    }
    GATES_A_SUM * sums >= gates
}
