//! The snapshot of the public interface, in `tests/interface/`.
//!
//! The workspace warns of any `pub` item that users cannot reach, so the `pub` items of the source
//! are the interface. Each becomes one line: a signature without its body, a field, a variant, a
//! re-export or a trait implementation. A line that goes or changes breaks someone's program.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Fields, ImplItem, Item, Signature, TraitItem, Visibility};

use crate::root;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Fail if the snapshot is not the present interface, and change nothing
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let mut differences = Vec::new();
    for folder in fs::read_dir(root().join("crates"))? {
        let folder = folder?;
        let (name, library) =
            (folder.file_name().to_string_lossy().into_owned(), folder.path().join("src/lib.rs"));
        if !library.exists() {
            continue;
        }
        let mut listing = Listing::default();
        listing.module(&library, "")?;
        let present = listing.finish();

        let path = root().join(format!("tests/interface/{name}.txt"));
        let stored = fs::read_to_string(&path).unwrap_or_default();
        let stored: BTreeSet<String> = stored.lines().map(str::to_owned).collect();
        differences.extend(stored.difference(&present).map(|line| format!("{name}: GONE {line}")));
        differences.extend(present.difference(&stored).map(|line| format!("{name}: new  {line}")));
        if !arguments.check {
            fs::write(&path, present.iter().map(|line| format!("{line}\n")).collect::<String>())?;
        }
    }
    differences.iter().for_each(|line| println!("{line}"));
    if arguments.check && !differences.is_empty() {
        bail!(
            "the interface has changed; restore what is gone, and record what is new with `cargo xtask interface`"
        );
    }
    Ok(())
}

#[derive(Default)]
struct Listing {
    lines: BTreeSet<String>,
    /// The types and traits that are declared, and whether each is public.
    declared: BTreeSet<(String, bool)>,
    /// Trait implementations, with the names of the trait and the type.
    implementations: Vec<(String, [String; 2])>,
}

impl Listing {
    /// `path` is the nearest public module, through which the items of `file` are re-exported.
    fn module(&mut self, file: &Path, path: &str) -> Result<()> {
        let source = syn::parse_file(&fs::read_to_string(file)?)
            .with_context(|| file.display().to_string())?;
        for item in &source.items {
            let Item::Mod(module) = item else {
                self.item(item, path);
                continue;
            };
            let is_root = file.ends_with("lib.rs") || file.ends_with("mod.rs");
            let base = if is_root { file.with_file_name("") } else { file.with_extension("") }
                .join(module.ident.to_string());
            let inner = if is_public(&module.vis) {
                format!("{path}{}::", module.ident)
            } else {
                path.to_owned()
            };
            if module.content.is_none() && module.ident != "tests" {
                self.module(
                    &if base.join("mod.rs").exists() {
                        base.join("mod.rs")
                    } else {
                        base.with_extension("rs")
                    },
                    &inner,
                )?;
            }
        }
        Ok(())
    }

    fn item(&mut self, item: &Item, path: &str) {
        let declaration = match item {
            Item::Struct(item) => Some((&item.ident, &item.vis, &item.attrs, &item.generics)),
            Item::Enum(item) => Some((&item.ident, &item.vis, &item.attrs, &item.generics)),
            Item::Trait(item) => Some((&item.ident, &item.vis, &item.attrs, &item.generics)),
            _ => None,
        };
        let mut lines = Vec::new();
        if let Some((name, visibility, attributes, generics)) = declaration {
            self.declared.insert((name.to_string(), is_public(visibility)));
            if !is_public(visibility) {
                return;
            }
            lines.push(format!("{name}{}", text(generics)));
            lines.extend(promises(attributes).map(|promise| format!("{name}: {promise}")));
        }
        match item {
            Item::Fn(item) if is_public(&item.vis) => lines.push(signature(&item.sig)),
            Item::Const(item) if is_public(&item.vis) => {
                lines.push(format!("{}: {}", item.ident, text(&item.ty)))
            }
            Item::Type(item) if is_public(&item.vis) => {
                lines.push(format!("{} = {}", item.ident, text(&item.ty)))
            }
            Item::Use(item) if is_public(&item.vis) => {
                lines.extend(exported(&item.tree).iter().map(|name| format!("use {name}")))
            }
            Item::Struct(item) => lines
                .extend(fields(&item.fields, false).map(|field| format!("{}.{field}", item.ident))),
            Item::Enum(item) => lines.extend(item.variants.iter().map(|variant| {
                format!(
                    "{}::{}({})",
                    item.ident,
                    variant.ident,
                    fields(&variant.fields, true).collect::<Vec<_>>().join(", ")
                )
            })),
            Item::Trait(item) => {
                lines.extend(
                    item.supertraits.iter().map(|bound| format!("{}: {}", item.ident, text(bound))),
                );
                lines.extend(item.items.iter().filter_map(|member| match member {
                    TraitItem::Fn(method) => {
                        let kind = if method.default.is_some() { "provides" } else { "requires" };
                        Some(format!("{} {kind} {}", item.ident, signature(&method.sig)))
                    }
                    TraitItem::Const(constant) => {
                        Some(format!("{}::{}", item.ident, constant.ident))
                    }
                    _ => None,
                }));
            }
            Item::Impl(item) => {
                let owner = text(&item.self_ty);
                if let Some((_, implemented, _)) = &item.trait_ {
                    let names = [text(implemented), owner.clone()]
                        .map(|name| name.split('<').next().unwrap_or_default().to_owned());
                    self.implementations
                        .push((format!("{path}{owner}: {}", text(implemented)), names));
                }
                lines.extend(item.items.iter().filter_map(|member| match member {
                    ImplItem::Fn(method) if is_public(&method.vis) => {
                        Some(format!("{owner}: {}", signature(&method.sig)))
                    }
                    ImplItem::Const(constant) if is_public(&constant.vis) => {
                        Some(format!("{owner}::{}", constant.ident))
                    }
                    _ => None,
                }));
            }
            // A macro that declares items, such as the list of methods, is recorded entry by entry.
            Item::Macro(item) if item.ident.is_none() => {
                let names = words(item.mac.tokens.clone()).into_iter();
                lines.extend(names.map(|name| format!("{}! {name}", text(&item.mac.path))));
            }
            _ => {}
        }
        self.lines.extend(lines.into_iter().map(|line| format!("{path}{line}")));
    }

    fn finish(mut self) -> BTreeSet<String> {
        let is_private = |name: &String| {
            self.declared.contains(&(name.clone(), false))
                && !self.declared.contains(&(name.clone(), true))
        };
        let visible =
            self.implementations.iter().filter(|(_, names)| !names.iter().any(is_private));
        self.lines.extend(visible.map(|(line, _)| line.clone()));
        self.lines
    }
}

/// The names and literals of a macro's input, outside its attributes and argument lists.
fn words(tokens: TokenStream) -> Vec<String> {
    let words_of = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => words(group.stream()),
        TokenTree::Ident(_) | TokenTree::Literal(_) => vec![token.to_string()],
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(words_of).collect()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// The tokens, spaced much as `rustfmt` would.
fn text(tokens: &impl ToTokens) -> String {
    let tightened = [
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        (" :", ":"),
        (":: ", "::"),
        ("& ", "&"),
        (" (", "("),
        (",)", ")"),
    ];
    tightened.iter().fold(tokens.to_token_stream().to_string(), |text, (loose, tight)| {
        text.replace(loose, tight)
    })
}

/// Without the names of the arguments, which no caller sees.
fn signature(signature: &Signature) -> String {
    let types = signature.inputs.iter().map(|input| match input {
        syn::FnArg::Receiver(receiver) => text(&receiver.ty),
        syn::FnArg::Typed(argument) => text(&argument.ty),
    });
    let (name, types) = (&signature.ident, types.collect::<Vec<_>>().join(", "));
    let (generics, bounds) = (text(&signature.generics), text(&signature.generics.where_clause));
    format!("fn {name}{generics}({types}) {} {bounds}", text(&signature.output))
        .trim_end()
        .to_owned()
}

fn fields(fields: &Fields, all: bool) -> impl Iterator<Item = String> {
    let visible = fields.iter().enumerate().filter(move |(_, field)| all || is_public(&field.vis));
    visible.map(|(index, field)| {
        format!(
            "{}: {}",
            field.ident.as_ref().map_or(index.to_string(), ToString::to_string),
            text(&field.ty)
        )
    })
}

/// Each derived trait, and whether the type is closed to additions.
fn promises(attributes: &[Attribute]) -> impl Iterator<Item = String> {
    let derives = attributes.iter().filter(|attribute| attribute.path().is_ident("derive"));
    let lists = derives
        .filter_map(|attribute| attribute.meta.require_list().ok())
        .map(|list| text(&list.tokens));
    let open = attributes.iter().any(|attribute| attribute.path().is_ident("non_exhaustive"));
    let traits: Vec<String> =
        lists.flat_map(|list| list.split(", ").map(str::to_owned).collect::<Vec<_>>()).collect();
    traits.into_iter().chain(open.then(|| "non_exhaustive".to_owned()))
}

fn exported(tree: &syn::UseTree) -> Vec<String> {
    match tree {
        syn::UseTree::Path(path) => exported(&path.tree),
        syn::UseTree::Name(name) => vec![name.ident.to_string()],
        syn::UseTree::Rename(name) => vec![name.rename.to_string()],
        syn::UseTree::Glob(_) => vec!["*".to_owned()],
        syn::UseTree::Group(group) => group.items.iter().flat_map(exported).collect(),
    }
}
