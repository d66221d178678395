package cbc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"flextwin/internal/twin/milp"
)

// read takes the status from CBC's text file and the values from its binary one, since the text
// has only eight digits.
func (s search) read(log *transcript) (milp.Result, error) {
	r := milp.Result{Bound: log.bound}
	text, err := os.ReadFile(filepath.Join(s.dir, statusFile))
	if err != nil {
		// CBC exits with 0 also where it could not read the model.
		return r, errors.New("it wrote no answer")
	}
	heading, _, _ := strings.Cut(string(text), "\n")
	if r.Status, err = status(heading); err != nil || !r.HasAnswer() {
		return r, err
	}
	data, err := os.ReadFile(filepath.Join(s.dir, valuesFile))
	if err != nil {
		return r, errors.New("it wrote no values")
	}
	if r.Values, err = values(data, s.model.Size().Variables); err == nil && r.Status == milp.Feasible && s.model.Check(r.Values) != nil {
		// Stopped with no answer, it writes the relaxation under the same heading.
		r.Status, r.Values = milp.Unknown, nil
	}
	return r, err
}

func status(heading string) (milp.Status, error) {
	switch verdict, _, _ := strings.Cut(heading, " - objective"); {
	case strings.HasPrefix(verdict, "Optimal"):
		return milp.Optimal, nil
	case verdict == "Infeasible" || verdict == "Integer infeasible":
		return milp.Infeasible, nil
	case strings.Contains(verdict, "no integer solution"):
		return milp.Unknown, nil
	case strings.HasPrefix(verdict, "Stopped"):
		return milp.Feasible, nil
	default:
		return "", fmt.Errorf("it ended with %q", verdict)
	}
}

// values reads what -saveSolution writes: the counts of rows and columns, the objective, and then
// the rows' values and duals and the columns' values and duals.
func values(data []byte, want int) (milp.Values, error) {
	var head struct {
		Rows, Columns int32
		Objective     float64
	}
	n, err := binary.Decode(data, binary.NativeEndian, &head)
	if err != nil || head.Rows < 0 || int(head.Columns) != want || len(data) != n+16*(int(head.Rows)+want) {
		return nil, fmt.Errorf("its answer of %d bytes is not one for %d variables", len(data), want)
	}
	x := make([]float64, want)
	_, err = binary.Decode(data[n+16*int(head.Rows):], binary.NativeEndian, x)
	return x, err
}
