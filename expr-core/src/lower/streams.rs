//! Walking a list of any form, and running lambdas.
//!
//! A written list is walked item by item, which leaves straight code. Any other is a *stream*: it
//! says where its items come from, and `map` and `filter` only add a stage to it. The code is made
//! where it is walked, so no list is built on the way.

use alloc::vec;
use alloc::vec::Vec;

use super::{Form, Item, Lowered, Lowering};
use crate::Limit;
use crate::ir::{Action, Instruction, Operand, RustOp};
use crate::ops::{Op, Typing};
use crate::tree::Kind;

/// The longest range that is written out.
pub(super) const SHORT: i64 = 256;

/// Takes the state so far and an item, and gives the next state.
pub(super) type Step<'s, L> = &'s mut dyn FnMut(&mut L, &Item, &Item) -> Lowered<Item>;

/// When a walk ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    End,
    /// Its state is a list that starts with a bool, and it also ends once that is true.
    Found,
}

/// A lambda that is yet to run on each item.
#[derive(Debug, PartialEq)]
pub struct Stage {
    lambda: usize,
    pub is_filter: bool,
    /// The locals that it reads from outside. Their values are parts of the stream.
    outer: Vec<u32>,
    /// Those that it binds.
    inner: Vec<u32>,
}

impl<const RUST: bool> Lowering<'_, RUST> {
    /// Gives the state after the last item.
    pub(super) fn walk(
        &mut self,
        list: &Item,
        state: Item,
        until: Until,
        step: Step<'_, Self>,
    ) -> Lowered<Item> {
        // Walks recurse, and `compile` must fit a small stack.
        if self.walks == if RUST { 48 } else { 6 } {
            return Err(self.dynamic("the lambdas nest too deeply to compile"));
        }
        self.walks += 1;
        let state = match (list, list.form()) {
            (Item::List(list), _) => {
                let mut items = self.visit(list)?.iter();
                items.try_fold(state, |state, item| self.turn(&state, item, until, step))?
            }
            (_, Some((Form::Stage(pending), [list, outer @ ..]))) => {
                self.walk(list, state, until, &mut |this, state, item| {
                    let value = this.run_stage(pending, outer, item)?;
                    if !pending.is_filter {
                        return step(this, state, &value);
                    }
                    let condition = this.truth(&value)?;
                    this.branch(condition, &mut |this, passes| {
                        if passes { step(this, state, item) } else { Ok(state.clone()) }
                    })
                })?
            }
            _ if RUST => self.walk_in_rust(list, &state, until, step)?,
            _ => return Err(self.unknown_length()),
        };
        self.walks -= 1;
        Ok(state)
    }

    fn turn(
        &mut self,
        state: &Item,
        item: &Item,
        until: Until,
        step: Step<'_, Self>,
    ) -> Lowered<Item> {
        self.charge_steps(1)?;
        let is_done = if until == Until::Found { state.leaf(0) } else { Operand::Bool(false) };
        self.branch(is_done, &mut |this, is_done| {
            if is_done { Ok(state.clone()) } else { step(this, state, item) }
        })
    }

    /// It counts at least what the interpreter does, so compiled code never passes the limit.
    pub(super) fn charge_steps(&mut self, steps: usize) -> Lowered<()> {
        const MOST: usize = 1 << 16;
        self.steps += steps;
        if self.steps > if RUST { 4 * MOST } else { MOST.min(self.tree.limits.get(Limit::Steps)) } {
            return Err(self.dynamic("the lambdas make too much code to compile"));
        }
        Ok(())
    }

    pub(super) fn run_lambda(&mut self, lambda: usize, arguments: &[Item]) -> Lowered<Item> {
        let nodes = &self.tree.nodes;
        self.charge_steps(nodes[lambda].size as usize)?;
        for (position, local) in nodes.parameters_after(nodes.start(lambda) - 1).enumerate() {
            let body = &nodes[nodes.start(lambda)..lambda];
            match arguments.get(position) {
                Some(argument) => self.locals[local as usize] = self.coerce(argument.clone()),
                None if body.iter().any(|node| node.kind == Kind::Local(local)) => {
                    return Err(self.dynamic("the index of an item cannot be compiled here"));
                }
                None => {}
            }
        }
        let outside = (self.at, self.builder.span, core::mem::take(&mut self.open));
        let value = self.subtree(lambda - 1);
        (self.at, self.builder.span, self.open) = outside;
        value
    }

    /// The lambda may be running already, further out, so its locals are put back afterwards.
    pub(super) fn run_stage(
        &mut self,
        stage: &Stage,
        outer: &[Item],
        item: &Item,
    ) -> Lowered<Item> {
        let locals = stage.outer.iter().chain(&stage.inner).map(|&local| local as usize);
        let saved: Vec<_> = locals.map(|local| (local, self.locals[local].clone())).collect();
        for (&local, value) in stage.outer.iter().zip(outer) {
            self.locals[local as usize] = value.clone();
        }
        let value = self.run_lambda(stage.lambda, core::slice::from_ref(item));
        for (local, value) in saved {
            self.locals[local] = value;
        }
        value
    }

    /// The list, mapped or filtered by the lambda of this node.
    pub(super) fn add_stage(&mut self, list: &Item, is_filter: bool) -> Lowered<Item> {
        let (nodes, lambda) = (&self.tree.nodes, self.at - 1);
        self.charge_steps(nodes[lambda].size as usize)?;
        let (mut stage, mut parts) =
            (Stage { lambda, is_filter, outer: Vec::new(), inner: Vec::new() }, vec![list.clone()]);
        let mut seen = crate::maps::IdSet::default();
        // Backwards, so that what binds a local comes before its uses.
        for node in nodes[nodes.start(lambda)..=lambda].iter().rev() {
            let bound = match node.kind {
                Kind::Let(local) => local..local + 1,
                Kind::Lambda { first_local, count } => first_local..first_local + u32::from(count),
                Kind::Local(local) if seen.insert(local as usize) => {
                    stage.outer.push(local);
                    parts.push(self.locals[local as usize].clone());
                    continue;
                }
                _ => continue,
            };
            stage.inner.extend(bound.filter(|&local| seen.insert(local as usize)));
        }
        self.compound(Form::Stage(stage), parts)
    }

    /// The interpreter runs a lambda once on every item, however its list is used later. So a stage
    /// that can fault is run here for its faults, and one that calls out is run here for good.
    pub(super) fn settle(&mut self, stream: Item) -> Lowered<Item> {
        if self.is_walked_once() {
            return Ok(stream);
        }
        self.has_lazy_lambda = true;
        let trial = self.builder.begin_trial();
        self.walk(&stream, Item::Empty, Until::End, &mut |_, _, _| Ok(Item::Empty))?;
        let (added, hosts) = (self.builder.added_in(trial), &self.builder.program().hosts);
        let is_impure = added.iter().any(|instruction| match instruction.action {
            Action::Kernel(op, _) => !op.row().is_pure,
            Action::Host(index) => !hosts[index as usize].is_pure,
            action => matches!(action, Action::Rust(RustOp::Call(_) | RustOp::CallMethod(_))),
        });
        if added.iter().any(Instruction::can_fault) && !is_impure {
            self.builder.keep(trial);
        } else {
            self.builder.take_back(trial);
        }
        match is_impure {
            false => Ok(stream),
            true if RUST => self.collect(&stream, None),
            true => Err(self.unknown_length()),
        }
    }

    /// Whether the value of this node goes straight to what reads each of its items once.
    fn is_walked_once(&self) -> bool {
        const FARTHEST: usize = 256;
        let nodes = &self.tree.nodes;
        let start = nodes.start(self.at);
        let parent = (self.at + 1..nodes.len()).take(FARTHEST).find(|&at| nodes.start(at) <= start);
        let Some(parent) = parent else { return self.at == nodes.root() };
        let Kind::Apply { op, count, .. } = nodes[parent].kind else { return false };
        let is_fold = matches!(op.row().typing, Typing::Fold { .. } | Typing::Statistic(_));
        let walks_all = matches!(
            op,
            Op::Map
                | Op::Filter
                | Op::Count
                | Op::Reduce
                | Op::Sort
                | Op::SortBy
                | Op::Join
                | Op::Length
        );
        nodes.start(parent) == start
            && (walks_all || op.fold_over_lambda().is_some() || (is_fold && count == 1))
    }
}
