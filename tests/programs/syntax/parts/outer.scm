(include "inner.scm")
