package table

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

// jsonLines is a table of JSON objects, whose keys are the headers.
type jsonLines struct {
	content, rest string
	// inArray is set where the objects stand in one array, which may break them over lines.
	inArray        bool
	line, nextLine int
	columns        []Column
	units          []float64
	// keys holds the column of each key seen so far, as it is written.
	keys     map[string]int
	unused   []string
	buffer   []byte
	warnings *text.Warnings
}

func newJSONLines(content string, columns []Column, warnings *text.Warnings) *jsonLines {
	j := &jsonLines{
		content: content, rest: content, columns: columns, warnings: warnings,
		units: make([]float64, len(columns)), keys: map[string]int{},
	}
	if j.inArray = isArray(content); j.inArray {
		first := strings.IndexByte(content, '{')
		j.rest, j.nextLine = content[first:], text.LineAt(content, first)
	}
	return j
}

func isArray(content string) bool {
	return strings.HasPrefix(strings.TrimSpace(content), "[")
}

func (j *jsonLines) again() source { return newJSONLines(j.content, j.columns, new(text.Warnings)) }

func (j *jsonLines) next(cells []string) (int, error) {
	for j.rest != "" {
		var object string
		if j.inArray {
			before := j.rest
			object, j.rest = cutValue(before)
			j.line, j.nextLine = j.nextLine, j.nextLine+strings.Count(before[:len(before)-len(j.rest)], "\n")
			if j.rest[0] == ']' {
				j.rest = ""
			}
		} else {
			object, j.rest, _ = strings.Cut(j.rest, "\n")
			j.line++
		}
		if object = strings.TrimSpace(object); object != "" {
			return j.line, j.fill(cells, object)
		}
	}
	if len(j.unused) > 0 {
		warnUnused(j.warnings, j.unused, j.columns)
	}
	return 0, io.EOF
}

// fill walks over an object that the standard library has found valid. Decoding it into a map
// would cost several times what all else does.
func (j *jsonLines) fill(cells []string, object string) error {
	j.buffer = append(j.buffer[:0], object...)
	if object[0] != '{' || !json.Valid(j.buffer) {
		why := "it does not start with {"
		if err := json.Unmarshal(j.buffer, new(any)); err != nil {
			why = err.Error()
		}
		return text.Faultf(j.line, "the line is no JSON object (%s); write one whole object on each line", why)
	}
	clear(cells)
	for rest := skipGap(object[1:]); rest[0] != '}'; {
		var key, value string
		key, rest = cutValue(rest)
		value, rest = cutValue(rest)
		column, err := j.column(key)
		switch {
		case err != nil:
			return err
		case column == noColumn:
		case cells[column] != "":
			return text.Faultf(j.line, "%s is given twice; remove one", j.columns[column].Name)
		case j.columns[column].Nested && (value[0] == '{' || value[0] == '['):
			cells[column] = value
		default:
			if cells[column], err = cellOf(value); err != nil {
				return text.Faultf(j.line, "%s %v", j.columns[column].Name, err)
			}
		}
	}
	return nil
}

func (j *jsonLines) column(key string) (int, error) {
	if column, seen := j.keys[key]; seen {
		return column, nil
	}
	name := unquote(key)
	m := identify(name, j.columns)
	switch {
	case m.column == noColumn:
		j.unused = append(j.unused, fmt.Sprintf("%.40q", name))
	case j.units[m.column] != 0 && j.units[m.column] != m.unit:
		return 0, text.Faultf(j.line, "%.80q is in another unit than in the lines above; use one key throughout", name)
	default:
		j.units[m.column] = m.unit
	}
	j.keys[key] = m.column
	return m.column, nil
}

// cellOf returns a JSON value as it would stand in CSV.
func cellOf(value string) (string, error) {
	switch value[0] {
	case '"':
		return strings.TrimSpace(unquote(value)), nil
	case 'n':
		return "", nil
	case '{':
		return "", fmt.Errorf("is the object %.40s; give a plain value", value)
	case '[':
		var list []string
		for rest := skipGap(value[1:]); rest[0] != ']'; {
			var element string
			if element, rest = cutValue(rest); strings.ContainsAny(element[:1], "[{") {
				return "", fmt.Errorf("holds %.40s; give a list of names", element)
			}
			list = append(list, unquote(element))
		}
		return JoinList(list), nil
	}
	return value, nil
}

func unquote(value string) string {
	var s string
	switch {
	case value[0] != '"':
		return value
	case !strings.Contains(value, `\`):
		return value[1 : len(value)-1]
	case json.Unmarshal([]byte(value), &s) != nil:
		return value
	}
	return text.Compose(s)
}

// cutValue splits valid JSON after the value that it starts with, which lies in an object or array.
func cutValue(s string) (value, rest string) {
	for i, depth := 0, 0; ; i++ {
		switch c := s[i]; {
		case c == '"':
			for i++; s[i] != '"'; i++ {
				if s[i] == '\\' {
					i++
				}
			}
		case c == '{' || c == '[':
			depth++
		case depth > 0 && (c == '}' || c == ']'):
			depth--
		case depth == 0 && (c == '}' || c == ']' || isGap(c)):
			return s[:i], skipGap(s[i:])
		}
	}
}

func isGap(c byte) bool { return c == ',' || c == ':' || c <= ' ' }

func skipGap(s string) string {
	for isGap(s[0]) {
		s = s[1:]
	}
	return s
}
