//! The keywords that the expander knows itself.

/// Declares each keyword with its name and, for messages, its operands.
macro_rules! keywords {
    ($($variant:ident $name:literal $operands:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword { $($variant),* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$variant => $name),* }
            }

            pub fn operands(self) -> &'static str {
                match self { $(Keyword::$variant => $operands),* }
            }
        }
    };
}

keywords! {
    Quote "quote" "datum",
    Quasiquote "quasiquote" "template",
    Set "set!" "variable expression",
    Begin "begin" "form ...",
    Lambda "lambda" "(parameter ...) body ...",
    CaseLambda "case-lambda" "((parameter ...) body ...) ...",
    Let "let" "((variable value) ...) body ...",
    LetStar "let*" "((variable value) ...) body ...",
    Letrec "letrec" "((variable value) ...) body ...",
    LetrecStar "letrec*" "((variable value) ...) body ...",
    LetValues "let-values" "(((variable ...) values) ...) body ...",
    LetStarValues "let*-values" "(((variable ...) values) ...) body ...",
    Do "do" "((variable initial step) ...) (test result ...) command ...",
    If "if" "test consequent) or (if test consequent alternative",
    And "and" "test ...",
    Or "or" "test ...",
    When "when" "test expression ...",
    Unless "unless" "test expression ...",
    Cond "cond" "(test expression ...) ... (else expression ...)",
    Case "case" "key ((datum ...) expression ...) ... (else expression ...)",
    Define "define" "variable value) or (define (variable parameter ...) body ...",
    DefineValues "define-values" "(variable ...) values",
    DefineRecordType "define-record-type" "name (constructor field ...) predicate (field accessor modifier) ...",
    DefineSyntax "define-syntax" "keyword (syntax-rules ...)",
    LetSyntax "let-syntax" "((keyword (syntax-rules ...)) ...) body ...",
    LetrecSyntax "letrec-syntax" "((keyword (syntax-rules ...)) ...) body ...",
    SyntaxRules "syntax-rules" "(literal ...) ((_ pattern ...) template) ...",
    SyntaxError "syntax-error" "\"message\" form ...",
    CondExpand "cond-expand" "(requirement form ...) ... (else form ...)",
    Include "include" "\"file\" ...",
    IncludeCi "include-ci" "\"file\" ...",
    Import "import" "(library name) ...",
    RequireExtension "require-extension" "(srfi number ...) ...",
    DefineLibrary "define-library" "(library name) (export name ...) (import ...) (begin form ...)",
    Else "else" "expression ...",
    Arrow "=>" "",
    Ellipsis "..." "template",
    Underscore "_" "",
    Unquote "unquote" "expression",
    UnquoteSplicing "unquote-splicing" "expression",
    ForeignProcedure "foreign-procedure" "\"name\" (parameter-type ...) result-type",
    DefineOpenCoded "define-open-coded" "variable (case-lambda ...) fold-left|list|vector|values|apply",
    DefineEvaluatorNames "define-evaluator-names" "name ...",
    WithNamedLibraries "%with-named-libraries" "receiver",
    Apply "%apply" "procedure operand ... list",
    ApplyValues "%apply-values" "procedure values",
    Values "%values" "value ...",
    Continuation "%continuation" "",
    GuardContinuation "%guard-continuation" "",
    Throw "%throw" "continuation value",
    Features "%features" "",
    Unspecified "%unspecified" "",
    Eof "%eof" "",
}

impl Keyword {
    /// Whether it has meaning only inside another form.
    pub fn is_auxiliary(self) -> bool {
        use Keyword::*;
        matches!(
            self,
            Else | Arrow | Ellipsis | Underscore | Unquote | UnquoteSplicing | SyntaxRules
        )
    }
}
