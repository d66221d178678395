// Package attributes has only tests. They take services with every field set through all places that
// copy, store or show a service, and fail where a field is lost or nobody has decided on it.
package attributes
