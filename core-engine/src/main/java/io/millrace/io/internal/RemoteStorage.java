package io.millrace.io.internal;

/** Storage on a remote file system, with no owner. */
record RemoteStorage(String root) implements DirectoryStorage {}
