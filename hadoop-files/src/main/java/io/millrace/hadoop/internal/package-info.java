/**
 * Hadoop's file systems behind {@code java.nio.file}, as far as checkpoints and the file connectors
 * need. No other package touches Hadoop.
 */
@NullMarked
package io.millrace.hadoop.internal;

import org.jspecify.annotations.NullMarked;
