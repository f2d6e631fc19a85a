//! A type's schema as the checker's inputs.

use alloc::vec::Vec;

use expr_core::check::{Inputs, Shape, Shapes};
use expr_core::sort::sort;
use expr_core::tree::Tree;
use expr_core::types::Types;
use expr_core::value::Schema;
use expr_core::{Error, ErrorKind, Type};

use crate::Result;

#[derive(Default)]
pub(super) struct Declared<'a> {
    names: Vec<&'a str>,
    shapes: Vec<Shape>,
    table: Shapes,
    /// Each is declared once, so that it can hold itself.
    structs: Vec<(Schema, Shape)>,
}

impl<'a> Declared<'a> {
    pub fn new(tree: &'a Tree, schema: Schema) -> Result<Self> {
        let mut declared = Self::default();
        match schema.present() {
            Schema::Struct { names, fields, .. } => {
                declared.names = names.to_vec();
                declared.shapes = fields.iter().map(|field| declared.shape(field(), 0)).collect();
            }
            Schema::Map(value) => declared.declare_all(tree, value()),
            any @ Schema::Of(Type::Any) => declared.declare_all(tree, any),
            other => {
                return Err(Error::new(ErrorKind::wrong_type(Types::RECORD, other.value_type())));
            }
        }
        Ok(declared)
    }

    pub fn inputs(&self, tree: &Tree) -> Result<Inputs<'_>> {
        Inputs::shaped(tree, &self.names, &self.shapes, &self.table)
    }

    /// A map may have any key, so each variable of the formula is taken to be one.
    fn declare_all(&mut self, tree: &'a Tree, value: Schema) {
        let shape = self.shape(value, 0);
        let has_fields = shape.types.has(Type::Record);
        let key = |name: &'a str| name.split('.').next().filter(|_| has_fields).unwrap_or(name);
        self.names = tree.variables().map(|name| key(tree.name(name))).collect();
        sort(&mut self.names);
        self.names.dedup();
        self.shapes = alloc::vec![shape; self.names.len()];
    }

    /// `depth` counts the lists, maps and options since the last struct.
    fn shape(&mut self, schema: Schema, depth: usize) -> Shape {
        /// A newtype can hold a list of itself.
        const DEEPEST: usize = 16;
        match schema {
            _ if depth == DEEPEST => Shape::UNKNOWN,
            Schema::Of(Type::Empty) => Shape::NULL,
            Schema::Of(value_type) => Shape::of(Types::of(value_type)),
            Schema::Char => Shape::of(Types::STRING),
            Schema::Optional(value) => self.shape(value(), depth + 1).optional(),
            Schema::List(item) => {
                let item = self.shape(item(), depth + 1);
                self.table.list(item)
            }
            Schema::Map(value) => {
                let value = self.shape(value(), depth + 1);
                self.table.map(value)
            }
            Schema::Struct { names, fields, .. } => {
                if let Some(known) =
                    self.structs.iter().find(|known| known.0.is_same_struct(&schema))
                {
                    return known.1;
                }
                let record = self.table.record();
                self.structs.push((schema, record));
                let fields = names.iter().zip(fields);
                let fields =
                    fields.map(|(&name, field)| (name.into(), self.shape(field(), 0))).collect();
                self.table.set_fields(record, fields);
                record
            }
        }
    }
}
