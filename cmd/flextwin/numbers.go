package main

import (
	"fmt"
	"math"
	"strconv"
)

// decimal writes a number without an exponent or needless zeros.
func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func rounded(x float64, places int) string {
	scale := math.Pow10(places)
	return decimal(math.Round(x*scale) / scale)
}

func tenths(x float64) string { return strconv.FormatFloat(x, 'f', 1, 64) }

// places is how many decimals show so many digits of x.
func places(x float64, digits int) int {
	if x == 0 {
		return 0
	}
	return min(12, max(0, digits-1-int(math.Floor(math.Log10(math.Abs(x))))))
}

func significant(x float64, digits int) string { return fmt.Sprintf("%.*f", places(x, digits), x) }

// interval writes a value to the two digits of its spread, and no further.
func interval(value, spread float64) string {
	if spread == 0 {
		return significant(value, 4)
	}
	return fmt.Sprintf("%.*f ± %s", places(spread, 2), value, significant(spread, 2))
}

func percentInterval(share, spread float64) string { return interval(100*share, 100*spread) }
