package table

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

var negativeNumber = regexp.MustCompile(`^-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// Guard puts an apostrophe before a cell that a spreadsheet would run as a formula, or that
// would make its row a comment.
func Guard(cell string) string {
	if needsGuard(cell) {
		return "'" + cell
	}
	return cell
}

func unguard(cell string) string {
	if cell != "" && cell[0] == '\'' && needsGuard(cell[1:]) {
		return cell[1:]
	}
	return cell
}

// needsGuard looks past apostrophes, so that a cell which only looks guarded reads back as it was.
func needsGuard(cell string) bool {
	cell = strings.TrimLeft(cell, "' ")
	first, _ := utf8.DecodeRuneInString(cell)
	return strings.HasPrefix(cell, commentMark) || strings.ContainsRune("=+-@\t\r\n＝＋－＠", first) && !negativeNumber.MatchString(cell)
}

// JoinList writes names into one cell, as Reader.List reads them.
func JoinList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = name
		if strings.ContainsAny(name, `,"`) {
			quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return strings.Join(quoted, ",")
}
