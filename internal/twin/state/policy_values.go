package state

// PolicyValues says in words what each policy key may be set to.
func PolicyValues() map[string]string {
	values := map[string]string{}
	for name, k := range new(DefaultPolicy()).keys() {
		values[name] = k.allowed
	}
	return values
}
