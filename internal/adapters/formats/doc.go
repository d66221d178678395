// Package formats writes CSV that is safe to open in a spreadsheet. The packages below it read and
// write users' files, one for each thing that a file can hold: networkfile, historyfile,
// inventoryfile, scenariofile, vnetfile, planfile, pricefile and settingsfile.
//
// What they share is under internal: the syntaxes (text encodings, tables, workbooks, dates, YAML and
// JSON, XML), the columns, and the matching of names to a network. The tests in this folder hold
// several kinds of file to the same rules.
//
// Bad input is an events.Problem that reads "name:line: cause; what to do".
package formats
