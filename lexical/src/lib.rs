//! Scheme's lexical syntax.
