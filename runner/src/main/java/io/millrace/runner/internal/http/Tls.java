package io.millrace.runner.internal.http;

import io.millrace.MillraceException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Collections;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** Reads a server's key, so that a bad keystore stops the start and not each handshake. */
final class Tls {
  private Tls() {}

  static SslContextFactory.Server from(ServerOptions.Keystore keystore) {
    var factory = new SslContextFactory.Server();
    factory.setKeyStore(load(keystore));
    factory.setKeyStorePassword(keystore.password().text());
    return factory;
  }

  private static KeyStore load(ServerOptions.Keystore keystore) {
    try (InputStream in = Files.newInputStream(keystore.file())) {
      KeyStore store = KeyStore.getInstance("PKCS12");
      store.load(in, keystore.password().text().toCharArray());
      for (String alias : Collections.list(store.aliases())) {
        if (store.isKeyEntry(alias)) {
          return store;
        }
      }
      throw new GeneralSecurityException("it holds no private key");
    } catch (IOException | GeneralSecurityException e) {
      throw MillraceException.because(
          "Cannot use " + keystore.file() + " as a PKCS #12 keystore", e);
    }
  }
}
