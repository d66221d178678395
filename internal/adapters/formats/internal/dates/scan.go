package dates

import (
	"regexp"
	"strings"
	"time"
	"unicode"
)

// parts is a time taken apart, before the order of its date and its zone are known.
type parts struct {
	// numbers are the date's, of which there are count; month is set where it is a word.
	numbers      [3]string
	count, month int

	hour, minute, second, nanos int
	zone                        string
}

// basicFormat is ISO 8601 without its separators: 20260301T100000Z.
var basicFormat = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[T _-]?(\d\d)(\d\d)(\d\d)`)

// scan finds the clock by its first colon. The date stands before it, and the zone after it.
func scan(s string) (p parts, ok bool) {
	if len(s) == 8 && allDigits(s) {
		s = s[:4] + "-" + s[4:6] + "-" + s[6:]
	}
	if len(s) >= 14 && allDigits(s[:8]) {
		s = basicFormat.ReplaceAllString(s, "$1-$2-$3 $4:$5:$6")
	}
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return p, p.scanDate(s)
	}
	date := strings.TrimRightFunc(s[:colon], isDigit)
	rest, ok := p.scanClock(s[len(date):])
	if !ok || !p.scanDate(strings.TrimSuffix(strings.TrimSuffix(date, "T"), "t")) {
		return p, false
	}
	for word := range strings.FieldsSeq(rest) {
		switch half := strings.ToLower(strings.ReplaceAll(word, ".", "")); {
		case half == "am" && p.hour <= 12:
			p.hour %= 12
		case half == "pm" && p.hour <= 12:
			p.hour = p.hour%12 + 12
		case isDigit(rune(word[0])): // the year, as date(1) prints it, or the whole date
			ok = ok && p.scanDate(word)
		case p.zone == "":
			p.zone, _, _ = strings.Cut(word, "[") // RFC 9557 adds the zone's name to the offset
		case word[0] == '+' || word[0] == '-':
			p.zone += word
		}
	}
	return p, ok
}

// scanClock reads 9:30, 09:30:15 or 09:30:15.250, and returns what follows.
func (p *parts) scanClock(s string) (rest string, ok bool) {
	hour, rest := cutDigits(s)
	minute, rest := cutDigits(rest[1:])
	second := "00"
	if strings.HasPrefix(rest, ":") {
		if second, rest = cutDigits(rest[1:]); len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
			var fraction string
			fraction, rest = cutDigits(rest[1:])
			p.nanos = nanos(fraction)
		}
	}
	p.hour, p.minute, p.second = number(hour), number(minute), number(second)
	return rest, hour != "" && len(hour) <= 2 && len(minute) == 2 && len(second) == 2 && p.hour < 24 && p.minute < 60 && p.second < 60
}

func (p *parts) scanDate(s string) bool {
	for word := range strings.FieldsFuncSeq(s, isDateMark) {
		digits, suffix := cutDigits(word)
		switch suffix = strings.ToLower(suffix); {
		case digits == "":
			if !p.scanWord(suffix) {
				return false
			}
		case p.count == len(p.numbers) || len(digits) > 4:
			return false
		case suffix == "" || suffix == "st" || suffix == "nd" || suffix == "rd" || suffix == "th":
			p.numbers[p.count] = digits
			p.count++
		default:
			return false
		}
	}
	return true
}

// scanWord takes an English month, and passes over a weekday.
func (p *parts) scanWord(word string) bool {
	abbreviates := func(name string) bool {
		return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(name[:len(word)], word)
	}
	for month := time.January; month <= time.December; month++ {
		if abbreviates(month.String()) && p.month == 0 {
			p.month = int(month)
			return true
		}
	}
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(day.String()) {
			return true
		}
	}
	return word == "at" || word == "of"
}

func isDateMark(r rune) bool {
	return !isDigit(r) && (unicode.IsSpace(r) || strings.ContainsRune("-/.,_年月日년월일", r))
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func allDigits(s string) bool { return strings.TrimLeftFunc(s, isDigit) == "" }

func cutDigits(s string) (digits, rest string) {
	rest = strings.TrimLeftFunc(s, isDigit)
	return s[:len(s)-len(rest)], rest
}

// number returns the value of a few digits.
func number(digits string) (n int) {
	for _, d := range digits {
		n = 10*n + int(d-'0')
	}
	return n
}

// nanos returns the nanoseconds in the decimals of a second.
func nanos(decimals string) int { return number((decimals + "000000000")[:9]) }
