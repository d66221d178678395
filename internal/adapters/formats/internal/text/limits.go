package text

// MaxDepth is how deep the values of a file may nest, in any syntax.
const MaxDepth = 100

// A value takes some 80 bytes of memory once it is parsed, and as little as two in a file. The
// densest files that mean anything have six bytes for each, and are small.
const (
	valuesAnyway  = 3_000_000
	bytesPerValue = 8
)

// CheckDensity refuses a file whose first bytes, which end on some line, hold too many values.
func CheckDensity(values, bytes, line int) error {
	if values <= valuesAnyway || values <= bytes/bytesPerValue {
		return nil
	}
	return Faultf(line, "the file has too many values for its size: the limit is %d, or one for every %d bytes; leave out what flextwin does not read", valuesAnyway, bytesPerValue)
}
