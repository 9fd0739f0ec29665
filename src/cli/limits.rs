//! `--limit`, which every command takes.

use std::num::IntErrorKind;

use clap::Args;
use itertools::Itertools;

use crate::base::{Limit, Limits};

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    #[arg(long, global = true, value_name = "NAME=N", value_parser = setting, help = help())]
    #[arg(display_order = 900)]
    limit: Vec<(Limit, usize)>,
}

impl Arguments {
    pub fn limits(self) -> Limits {
        let mut limits = Limits::default();
        self.limit.into_iter().for_each(|(limit, value)| limits.set(limit, value));
        limits
    }
}

fn help() -> String {
    let defaults = Limit::ALL.map(|limit| match limit {
        Limit::Memory => "memory=the megabytes that the machine can spare".to_owned(),
        _ => format!("{}={}", limit.name(), limit.default_value()),
    });
    format!("Change a size limit; may be repeated [default: {}]", defaults.join(", "))
}

fn setting(text: &str) -> Result<(Limit, usize), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=N, such as heads=2000")?;
    let names = || format!("the limits are {}", Limit::ALL.iter().map(|l| l.name()).join(", "));
    let limit = Limit::ALL.into_iter().find(|limit| limit.name() == name).ok_or_else(names)?;
    match value.parse::<usize>() {
        Ok(value) if value <= limit.ceiling() => Ok((limit, value)),
        Err(error) if *error.kind() != IntErrorKind::PosOverflow => {
            Err(format!("`{value}` is not a natural number"))
        }
        _ => Err(format!("{name} can be at most {}", limit.ceiling())),
    }
}
