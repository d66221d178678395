package main

import (
	"cmp"
	"os"
	"regexp"
	"strings"
	"unsafe"

	"flextwin/events"
)

// secretInArgument finds the secret in a URL with a user, or in a Postgres setting.
var secretInArgument = regexp.MustCompile(`://(.*)@|password\s*=(.*)`)

// hideSecrets returns a copy of the process's arguments, and blots the secrets out of the
// originals, which are what `ps` shows. For the first moments they are there all the same.
func hideSecrets(args []string) []string {
	kept := make([]string, len(args))
	for i, arg := range args {
		kept[i] = strings.Clone(arg)
		blot := func(from, to int) {
			// The runtime does not copy arguments: this is the memory that the kernel reads.
			copy(unsafe.Slice(unsafe.StringData(arg), len(arg))[from:to], strings.Repeat("x", to-from))
		}
		switch flag, _, _ := strings.Cut(kept[i], "="); {
		case i > 0 && kept[i-1] == "--token":
			blot(0, len(arg))
		case flag == "--token" && flag != arg:
			blot(len(flag)+1, len(arg))
		default:
			for _, at := range secretInArgument.FindAllStringSubmatchIndex(kept[i], -1) {
				blot(max(at[2], at[4]), max(at[3], at[5])) // the group that did not match is at -1
			}
		}
	}
	return kept
}

// readSecret returns what a file holds, or else a variable. The file may also be named by the
// variable with _FILE after it, as is the custom in containers.
func readSecret(file, variable string) (string, error) {
	if file == "" && os.Getenv(variable) != "" {
		return strings.TrimSpace(os.Getenv(variable)), nil
	}
	if file = cmp.Or(file, os.Getenv(variable+"_FILE")); file == "" {
		return "", nil
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return "", events.Invalidf("%s from a file: %v", variable, err)
	}
	secret := strings.TrimSpace(strings.TrimPrefix(string(content), "\ufeff"))
	if secret == "" || strings.ContainsAny(secret, "\n\x00") {
		return "", events.Invalidf("%s must hold one line of UTF-8, with the value of %s", file, variable)
	}
	return secret, nil
}
