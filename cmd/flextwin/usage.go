package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/events"
	"flextwin/internal/words"
)

// Cobra says what is wrong with a command line in its own terms. This file says it in the user's, with what to do.

func printUsage(w io.Writer, cmd *cobra.Command) {
	if !isGroup(cmd) {
		example, _, _ := strings.Cut(strings.TrimSpace(cmd.Example), "\n")
		fmt.Fprintf(w, "Usage:   %s\nExample: %s\n", cmd.UseLine(), example)
	}
	fmt.Fprintf(w, "See `%s --help`.\n", cmd.CommandPath())
}

const groupMark = "group"

// isGroup reports whether a command only holds others, unlike `audit` and `power`.
func isGroup(cmd *cobra.Command) bool {
	return cmd.Annotations[groupMark] != ""
}

func explainOperandErrors(cmd *cobra.Command) {
	check := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		switch {
		case check == nil || check(cmd, args) == nil:
			return nil
		case isGroup(cmd):
			return unknownCommand(cmd, args[0])
		case cmd.HasSubCommands():
			return fmt.Errorf("%w; in a flag's value, a list is joined by commas", unknownCommand(cmd, args[0]))
		case check(cmd, nil) == nil && check(cmd, args[:1]) != nil:
			return fmt.Errorf("%.80q is no flag, and `%s` takes only flags", args[0], cmd.CommandPath())
		}
		for n := range args {
			if check(cmd, args[:n]) == nil {
				return fmt.Errorf("%q are too many arguments; a name with a space in it needs quotes", args)
			}
		}
		return missingOperands(cmd, len(args))
	}
}

var (
	// notRequired matches what a usage line has beside the operands that must be given.
	notRequired = regexp.MustCompile(`\[[^]]*\]|\(--[^)]*\)|--\S+ \S+|…`)
	operand     = regexp.MustCompile(`\(.*\)|\S+`)
)

// missingOperands names, in the words of the usage line, what follows the arguments that were given.
func missingOperands(cmd *cobra.Command, given int) error {
	operands := operand.FindAllString(notRequired.ReplaceAllString(cmd.Use, ""), -1)[1:]
	switch missing := operands[min(given, len(operands)):]; len(missing) {
	case 0:
		return errors.New("an argument is missing")
	case 1:
		return fmt.Errorf("the argument %s is missing", strings.Replace(missing[0], " )", ")", 1))
	default:
		return fmt.Errorf("the arguments %s are missing", strings.Join(missing, " "))
	}
}

func unknownCommand(cmd *cobra.Command, word string) error {
	var names []string
	for _, c := range cmd.Commands() {
		if c.IsAvailableCommand() {
			names = append(names, c.Name())
		}
	}
	if cmd.HasParent() {
		return fmt.Errorf("`%s` has no command %.80q; use %s", cmd.CommandPath(), word, either(names))
	}
	// The word may be right, and lack the one before it.
	var meant []string
	walk(cmd, func(c *cobra.Command) {
		if c.Name() == word {
			meant = append(meant, "`"+c.CommandPath()+"`")
		}
	})
	if meant != nil {
		return fmt.Errorf("there is no command %.80q; did you mean %s?", word, either(meant))
	}
	return fmt.Errorf("there is no command %.80q%s", word, words.Suggest(word, names))
}

func explainFlagError(cmd *cobra.Command, err error) error {
	if before := cmd.Flags().Args(); cmd.HasSubCommands() && len(before) > 0 {
		return unknownCommand(cmd, before[0])
	}
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return badValue(bad.GetFlag(), bad.GetValue(), bad.Unwrap())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	name, dashes := unknown.GetSpecifiedName(), "--"
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		name, dashes = short, "-"
	}
	if _, err := strconv.ParseFloat(name, 64); err == nil {
		return fmt.Errorf("%s%s is taken for a flag; no argument is a negative number, and a name that starts with a dash goes after --", dashes, name)
	}
	if name == "port" || name == "host" {
		meant := "--server http://" + defaultHTTP
		if cmd.Flags().Lookup("http") != nil {
			meant = "--http " + defaultHTTP
		}
		return fmt.Errorf("`%s` has no flag %s%s; give the whole address, as in %s", cmd.CommandPath(), dashes, name, meant)
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			names = append(names, "--"+f.Name)
		}
	})
	return fmt.Errorf("`%s` has no flag %s%.80s%s", cmd.CommandPath(), dashes, name, words.Suggest("--"+name, names))
}

// badValue explains why a flag has not taken a value.
func badValue(f *pflag.Flag, value string, cause error) error {
	if _, explained := errors.AsType[*events.Problem](cause); explained {
		return fmt.Errorf("--%s: %w", f.Name, cause)
	}
	advice := cause.Error()
	if number, ok := errors.AsType[*strconv.NumError](cause); ok {
		advice = cmp.Or(map[string]string{
			"ParseBool": "use true or false", "ParseFloat": "it must be a number", "ParseUint": "it must be a whole number, from 0",
		}[number.Func], "it must be a whole number")
		if errors.Is(number, strconv.ErrRange) {
			advice = "that is too large"
		}
	}
	if _, err := strconv.ParseFloat(value, 64); err != nil {
		value = fmt.Sprintf("%.80q", value)
	}
	return fmt.Errorf("--%s is %s; %s", f.Name, value, advice)
}

// flagRules puts cobra's messages on groups of flags into fewer words.
var flagRules = []struct {
	message       *regexp.Regexp
	format, joint string
}{
	{regexp.MustCompile(`^required flag\(s\) (.*) not set`), "give %s", " and "},
	{regexp.MustCompile(`\[(.*)\] is required`), "give %s", " or "},
	{regexp.MustCompile(`\[(.*)\] are set they must all`), "give %s together", " and "},
	{regexp.MustCompile(`\[(.*)\] are set none`), "give %s, not both", " or "},
}

func checkRequiredFlags(cmd *cobra.Command) error {
	err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
	if err == nil {
		return nil
	}
	for _, rule := range flagRules {
		if match := rule.message.FindStringSubmatch(err.Error()); match != nil {
			names := strings.FieldsFunc(match[1], func(r rune) bool { return strings.ContainsRune(`", `, r) })
			return fmt.Errorf(rule.format, "--"+strings.Join(names, rule.joint+"--"))
		}
	}
	return err
}

// either writes a list as "a, b or c".
func either(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " or " + items[last]
}
