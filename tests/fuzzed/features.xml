<?xml version="1.0" encoding="ISO-8859-1" standalone="yes"?>
<!DOCTYPE r [<!ENTITY e "<b id='k'>&#x41;</b>"><!ATTLIST r d NMTOKEN " v ">]>
<r xmlns="urn:a" xmlns:p="urn:p" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">&e;<?i x?><!--c-->
<p:a xsi:type="T" ref="k" xml:lang="en"><![CDATA[<]]></p:a><n xsi:nil="true"/><n>2024-02-29</n></r>
