// Package shipped has only tests, of what ships beside the code: they run the commands that the
// docs show, follow their links, and look into the packages.
package shipped
