/** Talks to a running job over HTTP. It knows the routes, and none of the server's classes. */
@NullMarked
package io.millrace.runner.internal.client;

import org.jspecify.annotations.NullMarked;
