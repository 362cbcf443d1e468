//! The network simplex method, by which Gansner, Koutsofios, North and Vo choose both ranks and coordinates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// After so many steps it settles for the values that it has, which always meet the constraints.
const MOST_WORK: usize = 1_500_000;

/// `to` must exceed `from` by at least `gap`, and each unit by which it does costs `weight`.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) gap: i32,
    pub(super) weight: i32,
}

/// A spanning tree of constraints that have no slack.
struct Tree<'a> {
    constraints: &'a [Constraint],
    incident: Vec<Vec<usize>>,
    values: Vec<i32>,
    /// For each variable, its parent and the constraint between them.
    parents: Vec<Option<(usize, usize)>>,
    /// What it costs to raise a variable, and all below it, by one.
    slopes: Vec<i32>,
}

/// The cheapest values, of which the least is 0. The constraints must join all variables, and form no cycle.
pub(super) fn solve(count: usize, constraints: &[Constraint]) -> Vec<i32> {
    let mut incident = vec![Vec::new(); count];
    for (index, constraint) in constraints.iter().enumerate() {
        incident[constraint.from].push(index);
        incident[constraint.to].push(index);
    }
    let (values, parents, slopes) = (vec![0; count], vec![None; count], vec![0; count]);
    let mut tree = Tree { constraints, incident, values, parents, slopes };
    tree.satisfy();
    tree.span();
    let (mut work, mut idle, mut variable, mut marks) = (0, 0, 0, vec![0; count]);
    while idle < count && work < MOST_WORK {
        variable = (variable + 1) % count;
        let done = tree.improve(variable, &mut marks, work + 1);
        (work, idle) = (work + done + 1, if done == 0 { idle + 1 } else { 0 });
    }
    let least = tree.values.iter().copied().min().unwrap_or(0);
    tree.values.iter().map(|value| value - least).collect()
}

impl Tree<'_> {
    fn slack(&self, constraint: usize) -> i32 {
        let Constraint { from, to, gap, .. } = self.constraints[constraint];
        self.values[to] - self.values[from] - gap
    }

    fn satisfy(&mut self) {
        let mut unmet = vec![0; self.values.len()];
        self.constraints.iter().for_each(|constraint| unmet[constraint.to] += 1);
        let mut ready: Vec<usize> = (0..unmet.len()).filter(|&variable| unmet[variable] == 0).collect();
        while let Some(from) = ready.pop() {
            for it in self.incident[from].iter().map(|&index| self.constraints[index]).filter(|it| it.from == from) {
                self.values[it.to] = self.values[it.to].max(self.values[from] + it.gap);
                unmet[it.to] -= 1;
                ready.extend((unmet[it.to] == 0).then_some(it.to));
            }
        }
    }

    /// Grows the tree from variable 0, sliding it each time to the nearest variable outside it.
    fn span(&mut self) {
        // Values in the tree are kept less `shift`, so that it slides at no cost.
        let (mut shift, mut order, mut is_in) = (0, Vec::new(), vec![false; self.values.len()]);
        let mut nearest = [BinaryHeap::new(), BinaryHeap::new()];
        let mut next = Some(0);
        while let Some(variable) = next {
            self.values[variable] -= shift;
            is_in[variable] = true;
            order.push(variable);
            for &index in &self.incident[variable] {
                let it = self.constraints[index];
                let (side, other) = if it.from == variable { (0, it.to) } else { (1, it.from) };
                self.slopes[variable] += if side == 0 { -it.weight } else { it.weight };
                if !is_in[other] {
                    nearest[side].push(Reverse((self.slack(index), index, variable, other)));
                }
            }
            for heap in &mut nearest {
                while heap.peek().is_some_and(|top| is_in[top.0.3]) {
                    heap.pop();
                }
            }
            let tops = [(0, 1), (1, -1)].into_iter().filter_map(|(side, sign)| {
                nearest[side]
                    .peek()
                    .map(|&Reverse((slack, index, inner, outer))| (slack - sign * shift, sign, index, inner, outer))
            });
            next = tops.min().map(|(slack, sign, index, inner, outer)| {
                shift += sign * slack;
                self.parents[outer] = Some((inner, index));
                outer
            });
        }
        for &variable in order.iter().rev() {
            if let Some((parent, _)) = self.parents[variable] {
                self.slopes[parent] += self.slopes[variable];
            }
        }
    }

    /// Slides what hangs from `top` away from its parent if that pays. Returns the work done.
    fn improve(&mut self, top: usize, marks: &mut [usize], mark: usize) -> usize {
        let Some((parent, leaving)) = self.parents[top] else { return 0 };
        let sign = if self.constraints[leaving].to == top { 1 } else { -1 };
        if sign * self.slopes[top] >= 0 {
            return 0;
        }
        let (mut below, mut border, mut next) = (vec![top], Vec::new(), 0);
        while let Some(&variable) = below.get(next) {
            (marks[variable], next) = (mark, next + 1);
            for &index in &self.incident[variable] {
                let it = &self.constraints[index];
                let other = it.from + it.to - variable;
                match self.parents[other] {
                    Some((_, by)) if by == index => below.push(other),
                    _ if (it.from == variable) == (sign == 1) => border.push((index, variable, other)),
                    _ => {}
                }
            }
        }
        let outward = border.into_iter().filter(|it| marks[it.2] != mark);
        let Some((entering, inner, outer)) = outward.min_by_key(|it| self.slack(it.0)) else { return 0 };
        let (by, slope) = (sign * self.slack(entering), self.slopes[top]);
        below.iter().for_each(|&variable| self.values[variable] += by);
        let climbed = self.add_slope(parent, -slope) + self.add_slope(outer, slope);
        // The path from `inner` up to `top` turns round.
        let (mut variable, mut link, mut lost) = (inner, (outer, entering), 0);
        loop {
            let (old_link, old_slope) = (self.parents[variable].replace(link), self.slopes[variable]);
            self.slopes[variable] = slope - lost;
            match old_link {
                Some((above, by)) if variable != top => (link, variable, lost) = ((variable, by), above, old_slope),
                _ => return below.len() + climbed / 4,
            }
        }
    }

    fn add_slope(&mut self, mut variable: usize, slope: i32) -> usize {
        let mut climbed = 0;
        loop {
            self.slopes[variable] += slope;
            let Some((parent, _)) = self.parents[variable] else { return climbed };
            (variable, climbed) = (parent, climbed + 1);
        }
    }
}
