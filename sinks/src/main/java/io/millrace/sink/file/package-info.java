/** Writes files on any file system, through the public connector contracts. */
@NullMarked
package io.millrace.sink.file;

import org.jspecify.annotations.NullMarked;
