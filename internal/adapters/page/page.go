// Package page serves the web page from the binary. The page is plain ES modules, typed in JSDoc,
// and a client of the public HTTP API like any other.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

// Prefix is where the page's files are served, beside the page itself at the root.
const Prefix = "/page/"

//go:embed web
var web embed.FS

// policy lets nothing run or load but the server's own files, and has the browser refuse any
// string that would be parsed as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// mediaTypes does not ask the system, whose table may not know JavaScript.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

// Handler serves the page at "/" and its files under Prefix.
func Handler() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := strings.TrimPrefix(r.URL.Path, Prefix)
		if r.URL.Path == "/" {
			name = "index.html"
		}
		content, err := read(name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		header := w.Header()
		header.Set("Content-Type", mediaTypes[path.Ext(name)])
		header.Set("Content-Security-Policy", policy)
		header.Set("Referrer-Policy", "no-referrer")
		// The browser asks each time, so the modules of two releases never meet.
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	})
}

// read returns a file. views.json lists the folder of views, so a new module there is all that a view takes.
func read(name string) ([]byte, error) {
	if name != "views.json" {
		return web.ReadFile("web/" + name)
	}
	views, err := fs.Glob(web, "web/views/*.js")
	if err != nil {
		return nil, err
	}
	for i, file := range views {
		views[i] = strings.TrimSuffix(path.Base(file), ".js")
	}
	return json.Marshal(views)
}
