// Package formats reads and writes users' files: networks, histories and tables.
//
// A network format is one file here and one line in networkFormats. Its reader puts what the file
// says into a draft, and draft.finish does the rest for all formats alike: it pairs fibres, finds
// lengths, says what it assumed, and validates. The syntaxes (text encodings, tables, dates, YAML
// and JSON, XML) are in the packages under internal.
//
// Bad input is an events.Problem that reads "name:line: cause; what to do".
package formats
