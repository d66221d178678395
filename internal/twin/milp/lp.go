package milp

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
)

// termsPerLine keeps lines within what every reader of the format takes.
const termsPerLine = 8

// WriteLP writes the model in the CPLEX LP format, always as a minimisation: an objective to
// maximise is negated. Variable n is called xn and constraint n cn, so no text of a user's gets in.
func (m *Model) WriteLP(to io.Writer) error {
	w := bufio.NewWriter(to)
	// Readers number the variables as they first meet them, so the objective lists them all.
	all := make(Expr, len(m.columns))
	for v := range all {
		all[v].Var = Var(v)
	}
	for _, t := range m.cost {
		all[t.Var] = t
	}
	fmt.Fprint(w, "Minimize\n cost:")
	writeTerms(w, all)

	fmt.Fprint(w, "\nSubject To\n")
	rows := m.rows
	if len(rows) == 0 {
		rows = []row{{relation: "="}} // GLPK wants one
	}
	for i, r := range rows {
		fmt.Fprintf(w, " c%d:", i)
		writeTerms(w, r.terms)
		fmt.Fprintf(w, " %s %s\n", r.relation, number(r.limit))
	}

	fmt.Fprint(w, "Bounds\n")
	for v, c := range m.columns {
		fmt.Fprintf(w, " %s <= x%d <= %s\n", number(c.low), v, number(c.high))
	}
	heading := "Generals\n"
	for v, c := range m.columns {
		if c.integer {
			fmt.Fprintf(w, "%s x%d\n", heading, v)
			heading = ""
		}
	}
	fmt.Fprint(w, "End\n")
	return w.Flush()
}

func writeTerms(w *bufio.Writer, e Expr) {
	if len(e) == 0 {
		fmt.Fprint(w, " 0 x0")
	}
	for i, t := range e {
		if i > 0 && i%termsPerLine == 0 {
			fmt.Fprint(w, "\n ")
		}
		b := append(w.AvailableBuffer(), " + "...)
		if t.Coef < 0 {
			b[1] = '-'
		}
		if size := math.Abs(t.Coef); size == 1 { // as nearly all are
			b = append(b, '1')
		} else {
			b = strconv.AppendFloat(b, size, 'g', -1, 64)
		}
		_, _ = w.Write(strconv.AppendInt(append(b, " x"...), int64(t.Var), 10)) // Flush reports it
	}
}

func number(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "+inf"
	case math.IsInf(x, -1):
		return "-inf"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
