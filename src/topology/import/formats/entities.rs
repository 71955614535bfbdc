//! The character entities of GML.

use std::borrow::Cow;

/// The names of ISO 8859-1's characters from U+00A0 on, which are those that GML defines.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr \
    deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest \
    Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml \
    ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig \
    agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml \
    eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// XML's entities and numeric references, the only ones that earlier releases decoded.
pub(super) fn basic(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "lt" => Some('<'),
        "gt" => Some('>'),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}

pub(super) fn any(name: &str) -> Option<char> {
    let named = || LATIN_1.split(' ').zip('\u{a0}'..).find(|entity| entity.0 == name);
    basic(name).or_else(|| Some(named()?.1))
}

/// An `&` that starts no entity stays, as the Topology Zoo's files have some.
pub(super) fn unescape(text: &str, character: fn(&str) -> Option<char>) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once('&') else { return text.into() };
    let mut out = String::from(first);
    for piece in rest.split('&') {
        let entity =
            piece.split_once(';').and_then(|(name, after)| Some((character(name)?, after)));
        let (character, after) = entity.unwrap_or(('&', piece));
        out.push(character);
        out.push_str(after);
    }
    out.into()
}
