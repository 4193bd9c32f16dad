//! Reshapes a schema until a notation's writer can say it. Each step widens, never narrows, and
//! records what it gave up.

mod comments;
mod determinism;
mod ids;
mod literal;
mod losses;
mod namespaced;
mod relaxng;
mod xsd;

pub use comments::trailing_comment;
pub use ids::{as_plain_name, make_plain as make_ids_plain};
pub use literal::to_literal;
pub use losses::Losses;
pub use namespaced::{share_qualified_attributes, to_namespaced};

use crate::schema::{Naming, Schema};

pub fn for_dtd(schema: &Schema, losses: &mut Losses) -> Schema {
    let mut schema = comments::documented(schema);
    if schema.naming == Naming::Namespaced {
        schema = to_literal(&schema, losses);
    }
    determinism::enforce(&mut schema, losses);
    schema
}

pub fn for_xsd(schema: &Schema, losses: &mut Losses) -> Schema {
    let mut schema = comments::documented(schema);
    if schema.naming == Naming::Literal {
        schema = to_namespaced(&schema, losses);
    }
    xsd::drop_instance_attributes(&mut schema, losses);
    xsd::keep_ids_legal(&mut schema, losses);
    xsd::respell_listed_booleans(&mut schema);
    xsd::respell_notations(&mut schema);
    xsd::drop_rival_facets(&mut schema, losses);
    determinism::enforce(&mut schema, losses);
    schema
}

pub fn for_relaxng(original: &Schema, losses: &mut Losses) -> Schema {
    let mut schema = comments::documented(original);
    match original.naming {
        Naming::Literal => {
            schema = to_namespaced(&schema, losses);
            relaxng::from_dtd(&mut schema);
        }
        Naming::Namespaced => relaxng::from_xsd(&mut schema, losses),
    }
    ids::keep_compatible(&mut schema, losses);
    schema
}
