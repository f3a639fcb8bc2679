package natsserver

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
)

// Config says where a server listens, and for whom. The zero value is a free
// port on loopback, open to all.
type Config struct {
	// URL has the address, and the user and password or the token that clients
	// must give. Without those, the host must be loopback. Port 0 is any that is
	// free, and no port means 4222.
	URL string

	// CertFile and KeyFile turn on TLS. With CAFile, clients must show a
	// certificate that it has signed.
	CertFile, KeyFile, CAFile string
}

// errBadURL does not quote the URL, which may hold a password.
var errBadURL = errors.New("the URL to serve at is malformed: write nats://HOST:PORT or nats://USER:PASSWORD@HOST:PORT, and percent-encode any punctuation in the password")

func (c Config) options() (*server.Options, error) {
	u, port, err := parseURL(cmp.Or(c.URL, "127.0.0.1:0"))
	if err != nil {
		return nil, err
	}
	o := &server.Options{Host: u.Hostname(), Port: cmp.Or(port, server.RANDOM_PORT), JetStream: true, NoSigs: true}
	if password, ok := u.User.Password(); ok {
		o.Username, o.Password = u.User.Username(), password
		if o.Username == "" || o.Password == "" {
			return nil, errors.New("the URL to serve at has an empty user or password: write nats://USER:PASSWORD@HOST:PORT")
		}
	} else {
		o.Authorization = u.User.Username()
	}
	if o.Password+o.Authorization == "" && !isLoopback(o.Host) {
		return nil, fmt.Errorf("a server on %s would be open to the network: give it credentials, as in nats://USER:PASSWORD@%s", o.Host, u.Host)
	}
	if u.Scheme == "tls" || c.CertFile+c.KeyFile+c.CAFile != "" {
		err = c.secure(o)
	}
	return o, err
}

func (c Config) secure(o *server.Options) (err error) {
	if c.CertFile == "" || c.KeyFile == "" {
		return errors.New("a server with TLS needs both a certificate and its key")
	}
	o.TLSVerify = c.CAFile != ""
	o.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: c.CertFile, KeyFile: c.KeyFile, CaFile: c.CAFile, Verify: o.TLSVerify})
	return err
}

func parseURL(text string) (u *url.URL, port int, err error) {
	if !strings.Contains(text, "://") {
		text = "nats://" + text
	}
	u, err = url.Parse(text)
	if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" || len(u.Path) > 1 || u.RawQuery+u.Fragment != "" {
		return nil, 0, errBadURL
	}
	if u.Port() == "" {
		return u, server.DEFAULT_PORT, nil
	}
	number, err := strconv.ParseUint(u.Port(), 10, 16)
	if err != nil {
		return nil, 0, errBadURL
	}
	return u, int(number), nil
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }
