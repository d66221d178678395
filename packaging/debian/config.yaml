# The settings of flextwin.service. Each key is a flag of `flextwin serve`; see its --help.
# After a change: systemctl restart flextwin

# The log. The service can write nowhere else, unless its ReadWritePaths says so.
data: /var/lib/flextwin

# Any address beyond loopback needs a token: see /usr/share/doc/flextwin/docs/access.md.
http: 127.0.0.1:7420
nats-listen: 127.0.0.1:4222

# Only root and the service can look into this folder, so secrets may lie here.
#admin-token-file: /etc/flextwin/admin.token
#tls-cert: /etc/flextwin/cert.pem
#tls-key: /etc/flextwin/key.pem

# Outside servers, in place of the private ones. With nats, nats-listen is not used.
#postgres: postgres://flextwin@localhost/flextwin
#nats: nats://localhost:4222
