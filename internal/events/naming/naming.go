// Package naming knows how the ids that the server makes are built.
package naming

import "strings"

// CarrierPrefix starts the id of each service that carries a virtual link of the IP layer.
const CarrierPrefix = "vlink:"

// CarrierID returns the id of such a service.
func CarrierID(number string) string { return CarrierPrefix + number }

// IsCarrier reports whether an id is that of such a service.
func IsCarrier(id string) bool { return strings.HasPrefix(id, CarrierPrefix) }

// ServiceOf returns the service of a lightpath: its id up to the last slash.
func ServiceOf(lightpath string) string {
	if i := strings.LastIndexByte(lightpath, '/'); i >= 0 {
		return lightpath[:i]
	}
	return lightpath
}
