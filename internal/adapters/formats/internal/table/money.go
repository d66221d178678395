package table

import (
	"strings"
	"unicode"

	"flextwin/internal/adapters/formats/internal/text"
)

// Money is the currencies whose codes may stand beside an amount or in its header. None is converted.
var Money = Units{"eur": 1, "usd": 1, "gbp": 1, "chf": 1, "jpy": 1, "cny": 1, "inr": 1, "cad": 1, "aud": 1, "sek": 1, "nok": 1, "dkk": 1, "pln": 1, "brl": 1}

// signs has the codes that a currency's sign can stand for.
var signs = map[string]string{"€": "eur", "£": "gbp", "$": "usd cad aud", "¥": "jpy cny", "₹": "inr"}

// Amount is Number for a column of Money. It also returns the currency that the cell names, if any.
func (r *Reader) Amount(column int) (value float64, currency string, given bool) {
	written := r.cells[column]
	r.cells[column], currency = cutCurrency(written)
	value, given = r.Number(column)
	r.cells[column] = written
	return value, currency, given
}

// cutCurrency takes a sign or a code off either end of a cell.
func cutCurrency(cell string) (amount, currency string) {
	amount = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	currency = strings.TrimSpace(strings.Replace(cell, amount, "", 1))
	if signs[currency] == "" && Money[strings.ToLower(currency)] == 0 {
		return cell, ""
	}
	return amount, currency
}

// SameCurrency reports whether two signs, codes or names can mean the same. An empty one fits any.
func SameCurrency(a, b string) bool {
	standsFor := func(sign, code string) bool {
		return len(text.Fold(code)) == 3 && strings.Contains(signs[sign], text.Fold(code))
	}
	return a == "" || b == "" || a == b || text.Fold(a) != "" && text.Fold(a) == text.Fold(b) || standsFor(a, b) || standsFor(b, a)
}
