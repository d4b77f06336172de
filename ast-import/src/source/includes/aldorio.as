-- Stands in for libaldor's include file of the same name: what reading and printing need.
import from Character, String, File, WriterManipulator;
import from TextReader, TextWriter, BinaryReader, BinaryWriter;
