package text

import (
	"math"
	"strconv"
	"strings"
)

// Number reads a finite number, with a decimal point or comma. A comma before three digits
// could as well stand between thousands, and is no number.
func Number(word string) (float64, bool) {
	if comma := strings.IndexByte(word, ','); comma >= 0 && len(word)-comma != 4 {
		word = word[:comma] + "." + word[comma+1:]
	}
	x, err := strconv.ParseFloat(word, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// Significant drops the noise that a product of decimals has in its last digits.
func Significant(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64) // it reads all that it writes
	return rounded
}
