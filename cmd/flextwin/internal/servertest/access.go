package servertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

// WithTokens has a server start with an admin's token, which its Branches and its NATS then use.
func WithTokens(c *server.Config) { c.Access.AdminToken = rand.Text() + rand.Text() }

// Token makes a token, and returns its secret.
func (s *Server) Token(t testing.TB, name string, role access.Role) string {
	t.Helper()
	return s.issue(t, access.Order{Name: name, Role: role})
}

// BoundToken makes an operator's token that is bound to a domain.
func (s *Server) BoundToken(t testing.TB, name, domain string) string {
	t.Helper()
	return s.issue(t, access.Order{Name: name, Role: access.Operator, Domain: domain})
}

func (s *Server) issue(t testing.TB, o access.Order) string {
	t.Helper()
	order, err := json.Marshal(o)
	twintest.Must(t, err)
	var issued access.Issued
	twintest.Must(t, s.On(t, "").Call(t.Context(), http.MethodPost, "/v1/tokens", nil, order, &issued))
	return issued.Secret
}

// Certificate writes cert.pem and key.pem into a folder: a self-signed pair for this machine.
func Certificate(t testing.TB, dir string) *tls.Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	twintest.Must(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(1, 0, 0), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		DNSNames: []string{"localhost"}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	twintest.Must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	twintest.Must(t, err)
	certFile, keyFile := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	twintest.Must(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), 0o600))
	twintest.Must(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	twintest.Must(t, err)
	return &pair
}

// Trusting returns a client's TLS settings that trust one certificate.
func Trusting(certificate *tls.Certificate) *tls.Config {
	authorities := x509.NewCertPool()
	authorities.AddCert(certificate.Leaf)
	return &tls.Config{RootCAs: authorities}
}
