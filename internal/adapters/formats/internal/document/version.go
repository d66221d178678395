package document

import (
	"slices"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/versions"
)

// versionKey may stand at the top of any of flextwin's own files. One without it has version 1.
const versionKey = "version"

// WithoutVersion returns a file with its version taken out, or an error if it cannot read that version.
// Any other node is returned as it is.
func (n *Node) WithoutVersion() (*Node, error) {
	written := n.Get(versionKey)
	if written == nil || !n.isFile {
		return n, nil
	}
	if err := versions.CheckText("the file", written.Text(), versions.File); err != nil {
		return nil, text.Faultf(written.Line(), "%v", err)
	}
	rest := *n
	rest.children = slices.DeleteFunc(slices.Clone(n.children), func(child *Node) bool { return child == written })
	return &rest, nil
}
