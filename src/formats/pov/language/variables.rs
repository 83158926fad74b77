//! The values of names. Each name has a stack of its own, so that finding one takes no search.

use super::value::Value;
use crate::formats::pov::lexer::Symbol;

/// A variable, by its name and the level of its scope. The global scope is level 0.
#[derive(Clone, Copy)]
pub struct Variable {
    pub symbol: Symbol,
    pub level: u32,
}

pub enum Slot {
    Own(Value),
    /// A parameter stands for the variable that was passed, which has its own value.
    Alias(Variable),
}

#[derive(Default)]
pub struct Variables {
    /// Each symbol has its slots here, by ascending level.
    stacks: Vec<Vec<(u32, Slot)>>,
    /// Each level lists the symbols that have a slot at it. Lists past `level` are kept for reuse.
    scopes: Vec<Vec<Symbol>>,
    level: u32,
}

impl Variables {
    pub fn level(&self) -> u32 {
        self.level
    }

    pub fn enter_scope(&mut self) {
        self.level += 1;
        self.scopes.resize_with(self.scopes.len().max(self.level as usize + 1), Vec::new);
    }

    pub fn leave_scope(&mut self) {
        for symbol in self.scopes[self.level as usize].drain(..) {
            self.stacks[symbol.0 as usize].pop_if(|(level, _)| *level == self.level);
        }
        self.level -= 1;
    }

    #[inline]
    pub fn get(&self, symbol: Symbol) -> Option<&Value> {
        match &self.stacks.get(symbol.0 as usize)?.last()?.1 {
            Slot::Own(value) => Some(value),
            Slot::Alias(variable) => self.value_of(*variable),
        }
    }

    fn value_of(&self, Variable { symbol, level }: Variable) -> Option<&Value> {
        match self.stacks[symbol.0 as usize].iter().rfind(|slot| slot.0 == level)? {
            (_, Slot::Own(value)) => Some(value),
            (_, Slot::Alias(_)) => None,
        }
    }

    /// Returns the variable that a name means at `level`.
    pub fn resolve(&self, symbol: Symbol, level: u32) -> Option<Variable> {
        Some(match *self.stacks.get(symbol.0 as usize)?.iter().rfind(|slot| slot.0 <= level)? {
            (level, Slot::Own(_)) => Variable { symbol, level },
            (_, Slot::Alias(variable)) => variable,
        })
    }

    /// Returns the variable that `#local` sets at `level`, or else that `#declare` does.
    pub fn target(&self, symbol: Symbol, level: u32, is_local: bool) -> Variable {
        let exists_here = || self.stacks[symbol.0 as usize].iter().rev().any(|slot| slot.0 == level);
        match self.resolve(symbol, level) {
            Some(variable) if !is_local || exists_here() => variable,
            _ => Variable { symbol, level: if is_local { level } else { 0 } },
        }
    }

    pub fn get_mut(&mut self, Variable { symbol, level }: Variable) -> Option<&mut Value> {
        match self.stacks.get_mut(symbol.0 as usize)?.iter_mut().rfind(|slot| slot.0 == level)? {
            (_, Slot::Own(value)) => Some(value),
            (_, Slot::Alias(_)) => None,
        }
    }

    #[inline]
    pub fn bind(&mut self, Variable { symbol, level }: Variable, slot: Slot) {
        if self.stacks.len() <= symbol.0 as usize {
            self.stacks.resize_with(symbol.0 as usize + 1, Vec::new);
        }
        // A scope can end before the value of a declaration within it does.
        let (stack, level) = (&mut self.stacks[symbol.0 as usize], level.min(self.level));
        let index = stack.iter().rposition(|other| other.0 <= level).map_or(0, |below| below + 1);
        if index > 0 && stack[index - 1].0 == level {
            stack[index - 1].1 = slot;
            return;
        }
        stack.insert(index, (level, slot));
        if level > 0 {
            self.scopes[level as usize].push(symbol);
        }
    }

    /// Forgets the innermost meaning of a name.
    pub fn remove(&mut self, symbol: Symbol) {
        let Some((level @ 1.., _)) = self.stacks.get_mut(symbol.0 as usize).and_then(Vec::pop) else {
            return;
        };
        let scope = &mut self.scopes[level as usize];
        scope.iter().rposition(|&other| other == symbol).map(|index| scope.swap_remove(index));
    }

    pub fn defined(&self) -> impl Iterator<Item = Symbol> {
        (0..).zip(&self.stacks).filter(|(_, stack)| !stack.is_empty()).map(|(index, _)| Symbol(index))
    }
}
