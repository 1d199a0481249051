/**
 * What checkpoints, the file source and the file sink share: durable writes on any file system, and
 * the gate that shuts a writer out. It knows no particular remote store.
 */
@NullMarked
package io.millrace.file.internal;

import org.jspecify.annotations.NullMarked;
